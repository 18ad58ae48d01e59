//! Rasterizes small triangles eight at a time, with one in each lane.
//!
//! Alone, a small triangle is mostly set-up, and then a loop too short to predict. Here the set-up
//! is shared, and the spans of all eight are filled in one loop. The samples and their depths are
//! those of [`for_each_run`](super::for_each_run), to the bit.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, f64x8, i32x8};

use super::Triangle;
use super::depth_buffer::{NUDGE, Run};
use super::hi_z::SampledTarget;
use crate::base::grid::SIDE;
use crate::base::simd::{Column, LANES, each, inlined, ramp, set_bits};

/// A batch takes as long as its tallest triangle, so those of more rows than this go apart.
const SHORT: f32 = 10.0;

/// Spans are found this many rows at a time, so that a `u64` has a bit for each.
const ROWS: usize = 8;

/// The triangles that wait to be drawn.
#[derive(Default)]
pub(crate) struct Batches {
    pub waiting: Vec<u32>,
    /// Those whose boxes hold a sample: the short ones, and the tall.
    by_height: [Vec<u32>; 2],
}

impl Batches {
    #[inline(always)]
    pub fn draw<S: Simd>(
        &mut self,
        simd: S,
        triangles: &[Triangle],
        target: &mut impl SampledTarget,
    ) {
        let [right, down] = target.offset().map(|at| at as f32);
        let [short, tall] = self.by_height.each_mut().map(|list| {
            list.resize(list.len().max(self.waiting.len()), 0);
            &mut list[..]
        });
        let mut counts = [0; 2];
        for index in self.waiting.drain(..) {
            let bounds = f32x4::simd_from(simd, triangles[index as usize].bounding_box.to_array());
            let bounds = (bounds - f32x4::simd_from(simd, [right, down, right, down])).ceil();
            let bounds = bounds.max(0.0).min(SIDE as f32);
            let size = bounds.rotate_elements_left::<2>() - bounds;
            let has_samples = size.simd_gt(0.0).to_bitmask() & 3 == 3;
            let is_tall = size[1] > SHORT;
            (short[counts[0]], tall[counts[1]]) = (index, index);
            counts[0] += usize::from(has_samples & !is_tall);
            counts[1] += usize::from(has_samples & is_tall);
        }
        for batch in short[..counts[0]].chunks(LANES).chain(tall[..counts[1]].chunks(LANES)) {
            draw_batch(simd, triangles, batch, target);
        }
    }
}

/// An edge in each lane, as the line `x = mid_x + (y − mid_y) · slope`.
#[derive(Clone, Copy)]
struct Line<S: Simd> {
    mid: [f64x8<S>; 2],
    slope: f64x8<S>,
}

impl<S: Simd> Line<S> {
    #[inline(always)]
    fn through(from: [f64x8<S>; 2], to: [f64x8<S>; 2]) -> Self {
        let mid = [(from[0] + to[0]) * 0.5, (from[1] + to[1]) * 0.5];
        Self { mid, slope: (to[0] - from[0]) / (to[1] - from[1]) }
    }

    #[inline(always)]
    fn at(&self, y: f64x8<S>) -> f64x8<S> {
        (y - self.mid[1]) * self.slope + self.mid[0]
    }
}

/// The spans of [`ROWS`] rows, row by row and then lane by lane.
#[derive(Default)]
struct Spans {
    first: Column<f32, { ROWS * LANES }>,
    end: Column<f32, { ROWS * LANES }>,
    /// At the first sample.
    depth: Column<f32, { ROWS * LANES }>,
    /// The first pixel of the run that holds the first sample, and the pixel after the last sample.
    pixels: [Column<i32, { ROWS * LANES }>; 2],
}

#[inline(always)]
fn draw_batch<S: Simd>(
    simd: S,
    triangles: &[Triangle],
    batch: &[u32],
    target: &mut impl SampledTarget,
) {
    let (mut indices, mut own) = ([0; LANES], [&triangles[batch[0] as usize]; LANES]);
    for lane in 0..LANES {
        indices[lane] = batch[lane.min(batch.len() - 1)];
        own[lane] = &triangles[indices[lane] as usize];
    }
    let offset = target.offset();
    let mut corners = each(
        #[inline(always)]
        |k| {
            [
                lanes(simd, &own, |it| it.x[k]) - (offset[0] + NUDGE[0]),
                lanes(simd, &own, |it| it.y[k]) - (offset[1] + NUDGE[1]),
            ]
        },
    );
    let mut order = inlined(
        #[inline(always)]
        |upper: usize, lower: usize| {
            let ([ax, ay], [bx, by]) = (corners[upper], corners[lower]);
            let is_upper = ay.simd_le(by);
            corners[upper] = [is_upper.select(ax, bx), ay.min(by)];
            corners[lower] = [is_upper.select(bx, ax), ay.max(by)];
        },
    );
    order(0, 1);
    order(1, 2);
    order(0, 1);
    let [top, middle, bottom] = corners;
    let (long, upper, lower) =
        (Line::through(top, bottom), Line::through(top, middle), Line::through(middle, bottom));
    let mut row = top[1].max(0.0).min(SIDE as f64).ceil();
    let first_row = narrow(row);
    let heights = ramp(simd)
        .simd_lt(batch.len() as i32 as f32)
        .select(narrow(bottom[1].min(SIDE as f64).ceil()) - first_row, f32x8::splat(simd, 0.0));

    let (per_x, per_y) =
        (lanes(simd, &own, |it| it.depth.per_x), lanes(simd, &own, |it| it.depth.per_y));
    let at_origin = lanes(simd, &own, |it| it.depth.at_origin);
    let (farthest, nearest) =
        (lanes(simd, &own, |it| it.farthest), lanes(simd, &own, |it| it.nearest));
    let ranges = ((per_x.abs() + per_y.abs()) * 0.5).min(nearest - farthest);
    let [slopes, farthest, nearest, ranges]: [[f32; LANES]; 4] = [
        narrow(per_x).into(),
        narrow(farthest).into(),
        narrow(nearest).into(),
        narrow(ranges).into(),
    ];

    let (mut spans, tallest) = (Spans::default(), heights.reduce_max() as i32);
    for start in (0..tallest).step_by(ROWS) {
        let mut unfilled = 0;
        for step in start..tallest.min(start + ROWS as i32) {
            let (one, other) =
                (long.at(row), row.simd_ge(middle[1]).select(lower.at(row), upper.at(row)));
            let first = one.min(other).max(0.0).ceil();
            let end = narrow(one.max(other).min(SIDE as f64).ceil());
            let depth = (first + offset[0]) * per_x + ((row + offset[1]) * per_y + at_origin);
            let (first, place) = (narrow(first), step as usize % ROWS * LANES);
            let row_start = (first_row + step as f32) * SIDE as f32;
            spans.first.set(place, first);
            spans.end.set(place, end);
            spans.depth.set(place, narrow(depth));
            spans.pixels[0].set(place, (row_start + first).to_int::<i32x8<S>>() & -(LANES as i32));
            spans.pixels[1].set(place, (row_start + end).to_int::<i32x8<S>>());
            unfilled |= (heights.simd_gt(step as f32) & first.simd_lt(end)).to_bitmask() << place;
            row += 1.0;
        }
        // Each pass fills one run of every span that is not finished.
        let mut passed = 0;
        while unfilled != 0 {
            for span in set_bits(std::mem::take(&mut unfilled)) {
                let (first_pixel, lane) = (spans.pixels[0][span] + passed, span % LANES);
                let x = f32x8::simd_from(simd, COLUMNS.run(first_pixel as usize / LANES));
                let (first, end) = (spans.first[span], spans.end[span]);
                let depth = (x - first) * slopes[lane] + spans.depth[span];
                let run = Run {
                    first_pixel: first_pixel as usize % (SIDE * SIDE) / LANES * LANES,
                    covered: x.simd_ge(first) & x.simd_lt(end),
                    depth: depth.max(farthest[lane]).min(nearest[lane]),
                };
                target.draw_run(&run, indices[lane], ranges[lane]);
                unfilled |= u64::from(first_pixel + (LANES as i32) < spans.pixels[1][span]) << span;
            }
            passed += LANES as i32;
        }
    }
}

/// The number of each column.
static COLUMNS: Column<f32, SIDE> = {
    let (mut columns, mut column) = ([0.0; SIDE], 0);
    while column < SIDE {
        columns[column] = column as f32;
        column += 1;
    }
    Column(columns)
};

#[inline(always)]
fn lanes<S: Simd>(simd: S, of: &[&Triangle; LANES], value: impl Fn(&Triangle) -> f64) -> f64x8<S> {
    let [a, b, c, d, e, f, g, h] = *of;
    [value(a), value(b), value(c), value(d), value(e), value(f), value(g), value(h)].simd_into(simd)
}

#[inline(always)]
fn narrow<S: Simd>(wide: f64x8<S>) -> f32x8<S> {
    let (low, high) = wide.split();
    low.narrow(high)
}
