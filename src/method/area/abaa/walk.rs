//! Conservative line rasterization: finds every pixel that some edges touch.
//!
//! Each edge is a DDA, whose steps along its longer axis meet one pixel or two. Most edges have only
//! a few steps, so the steps of many are put in one list, with one step in each lane.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::feature_edges::FeatureEdge;
use crate::base::grid::{PIXELS, SIDE};
use crate::base::simd::{
    Column, Floats, LANES, List, Row, Width, gather_columns, inlined, to_rows,
};
use crate::raster::batch::{Batch, narrow};
use crate::raster::{COPLANAR, Triangle};

/// This many edges are walked at once.
pub(super) const EDGES: usize = 64;

/// An edge is short if it spans less than this many pixels both ways. A shape with only short edges
/// may be a speck that covers a few subpixel areas, or none.
const SHORT: f64 = 0.5;

#[derive(Default)]
pub(super) struct Walk {
    /// For each edge, from where it enters the tile along its longer axis: that coordinate, the length,
    /// the other coordinate and its slope. Then the depth, its slope, the pixels from one step to the
    /// next, and the edge's tag.
    records: Box<[Column<Row, EDGES>; 2]>,
    /// Each step's column or row, plus [`SIDE`] times its edge's index.
    steps: List,
    /// Each touched pixel's index, plus [`PIXELS`] times the tag: twice the edge's index, and one if
    /// the edge is [`SHORT`].
    pub pixels: List,
    /// The bits of the edge's nearest depth in each of those pixels.
    pub depths: List,
}

impl Walk {
    #[inline(always)]
    pub fn run<V: Floats>(
        &mut self,
        width: Width<V>,
        triangles: &[Triangle],
        edges: &[FeatureEdge],
    ) {
        self.steps.clear(SIDE * EDGES);
        for (first, edges) in (0..).step_by(LANES).zip(edges.chunks(LANES)) {
            self.set_up(width, triangles, edges, first);
        }
        self.pixels.clear(2 * self.steps.len());
        self.depths.clear(2 * self.steps.len());
        for first in (0..self.steps.len()).step_by(V::LEN) {
            let entries = self.steps.get_within(width, first);
            let edges = std::hint::black_box(entries >> SIDE.ilog2());
            let [start, length, side, slope] =
                gather_columns(width, edges.as_slice(), &self.records[0].0);
            let [depth, depth_per_step, stride, tag] =
                gather_columns(width, edges.as_slice(), &self.records[1].0);
            let step = V::from_ints((entries & (SIDE as u32 - 1)).bitcast());
            let (enter, leave) = ((step - start).max(0.0), (step + 1.0 - start).min(length));
            let nearest =
                ((enter * depth_per_step).max(leave * depth_per_step) + depth) * (1.0 + COPLANAR);
            let (a, b) = ((enter * slope + side).floor(), (leave * slope + side).floor());
            // On a diagonal, rounding can put the two pixels two apart, one on either side of the pixel
            // that counts.
            let (a, b) = (a.min(b), a.max(b).min(a.min(b) + 1.0));
            let is_listed = width.first_lanes(self.steps.len() - first);
            for (side, lanes) in [(a, is_listed), (b, is_listed & b.simd_ne(a))] {
                let lanes = lanes & side.simd_ge(0.0) & side.simd_lt(SIDE as f32);
                let pixel =
                    step * stride + side * (-stride + (SIDE + 1) as f32) + tag * PIXELS as f32;
                self.pixels.push_lanes::<V>(pixel.to_ints().cast_unsigned(), lanes);
                self.depths.push_lanes::<V>(nearest.to_bits(), lanes);
            }
        }
    }

    /// Writes the records of up to eight edges, from `first` on, and lists their steps.
    #[inline(always)]
    fn set_up<V: Floats>(
        &mut self,
        width: Width<V>,
        triangles: &[Triangle],
        edges: &[FeatureEdge],
        first: usize,
    ) {
        let (simd, own) = (width.0, |lane: usize| &edges[lane.min(edges.len() - 1)]);
        let batch = Batch::new(
            simd,
            triangles,
            &std::array::from_fn::<_, LANES, _>(|lane| own(lane).triangle),
        );
        let mut ends = [[[0.0; LANES]; 2]; 2];
        for lane in 0..LANES {
            let [from, to] = triangles[own(lane).triangle as usize].edge(own(lane).edge as usize);
            [[ends[0][0][lane], ends[0][1][lane]], [ends[1][0][lane], ends[1][1][lane]]] =
                [from, to];
        }
        let load = inlined(
            #[inline(always)]
            |lanes: [f64; LANES]| f64x8::simd_from(simd, lanes),
        );
        let ([x, y], [to_x, to_y]) =
            ([load(ends[0][0]), load(ends[0][1])], [load(ends[1][0]), load(ends[1][1])]);
        let (per_x, per_y) = (batch.lanes(|it| it.depth.per_x), batch.lanes(|it| it.depth.per_y));
        let (farthest, nearest) = (batch.lanes(|it| it.farthest), batch.lanes(|it| it.nearest));
        let (at_origin, has_plane) =
            (batch.lanes(|it| it.depth.at_origin), (per_x.abs() + per_y.abs()).simd_gt(0.0));
        let depth_at = inlined(
            #[inline(always)]
            |x: f64x8<V::Cpu>, y: f64x8<V::Cpu>| {
                has_plane
                    .select((x * per_x + y * per_y + at_origin).max(farthest).min(nearest), nearest)
            },
        );
        // From here on, `along` is the longer axis.
        let is_steep = (to_y - y).abs().simd_gt((to_x - x).abs());
        let (along, side) = (is_steep.select(y, x), is_steep.select(x, y));
        let (to_along, to_side) = (is_steep.select(to_y, to_x), is_steep.select(to_x, to_y));
        let (run, depth) = (to_along - along, depth_at(x, y));
        let per_run = run.abs().max(1e-9).copysign(run).recip();
        let (slope, depth_per_step) =
            ((to_side - side) * per_run, (depth_at(to_x, to_y) - depth) * per_run);

        // Measured from where the edge enters the tile, its coordinates fit an `f32`.
        let (start, end) = (along.min(to_along).max(0.0), along.max(to_along));
        let (side, depth) =
            (side + (start - along) * slope, depth + (start - along) * depth_per_step);
        let stride = is_steep.select(load([SIDE as f64; _]), load([1.0; _]));
        let is_short = narrow(run.abs().simd_lt(SHORT).select(load([1.0; _]), load([0.0; _])));
        let tag = (Width::eight(simd).ramp() + first as f32) * 2.0 + is_short;
        let [places, depths] = &mut *self.records;
        to_rows(
            [narrow(start), narrow(end - start), narrow(side), narrow(slope)],
            &mut places.0[first..],
        );
        to_rows(
            [narrow(depth), narrow(depth_per_step), narrow(stride), tag],
            &mut depths.0[first..],
        );
        let (low, high) = (
            narrow(start.min(SIDE as f64).floor()),
            narrow((end + 1.0).max(0.0).min(SIDE as f64).floor()),
        );
        let [low, count]: [[i32; LANES]; 2] =
            [low.to_ints().into(), (high - low).max(0.0).to_ints().into()];
        for lane in 0..edges.len().min(LANES) {
            self.steps.push_range(
                width,
                ((first + lane) * SIDE) as u32 + low[lane] as u32,
                1,
                count[lane] as usize,
            );
        }
    }
}
