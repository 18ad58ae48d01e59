//! Sample points in a pixel, and which of them a triangle covers.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, f64x4, i32x4, mask32x8};
use glam::DVec2;

use crate::base::grid::SIDE;
use crate::base::simd::{LANES, Lanes, narrow};
use crate::method::pattern::Pattern;
use crate::raster::Triangle;

/// The samples of a crowded pixel, and of one that may hold only a speck, each with the columns
/// from one row's sample to the next row's. Steps near 0.6 of the count spread them evenly.
const SIZES: [(u32, u32); 2] = [(64, 39), (512, 295)];

/// The column of the first row's sample. With these steps, every other sample of the 64 then lies
/// by the centre of one of the 32 subpixel areas.
const FIRST_COLUMN: u32 = 7;

/// An N-rooks pattern of samples, from the top row down.
pub(super) struct Lattice {
    x: Vec<Lanes>,
    y: Vec<Lanes>,
    /// What each sample adds to the tally of the face that owns it: its column, its row, one, and
    /// the bits of the subpixel areas that it is the nearest sample to.
    pub tallies: Vec<[u32; 4]>,
}

impl Lattice {
    /// The usual lattice and the fine one, for a pixel with these subpixel areas.
    pub fn both(pattern: &Pattern) -> [Self; 2] {
        SIZES.map(|(count, step)| {
            let cell = |row: u32| [(FIRST_COLUMN + row * step) % count, row];
            let points: Vec<_> = (0..count)
                .map(|row| (DVec2::from(cell(row).map(f64::from)) + 0.5) / f64::from(count))
                .collect();
            let mut tallies: Vec<_> = (0..count).map(|row| [cell(row)[0], row, 1, 0]).collect();
            for (bit, &centre) in pattern.points.iter().enumerate() {
                let distance = |sample: usize| points[sample].distance_squared(centre.into());
                let nearest =
                    (0..points.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
                tallies[nearest.unwrap_or(0)][3] |= 1 << bit;
            }
            let axis = |k: usize| {
                points
                    .as_chunks()
                    .0
                    .iter()
                    .map(|run: &[DVec2; LANES]| run.map(|at| at[k] as f32))
                    .collect()
            };
            Self { x: axis(0), y: axis(1), tallies }
        })
    }

    /// The subpixel areas that go by some lanes of a run.
    #[inline(always)]
    pub fn areas(&self, run: usize, lanes: u64) -> u32 {
        let tallies = self.tallies[run * LANES..][..LANES].iter().enumerate();
        tallies.fold(0, |mask, (lane, tally)| mask | (tally[3] * (lanes >> lane & 1) as u32))
    }

    /// How many vectors the samples fill.
    #[inline(always)]
    pub fn runs(&self) -> usize {
        self.x.len()
    }
}

/// A triangle, set up to be sampled. Its edges are in the first three lanes.
pub(super) struct Sampled<'a, S: Simd> {
    triangle: &'a Triangle,
    from: [f64x4<S>; 2],
    middle: [f64x4<S>; 2],
    /// Each edge's Δx/Δy.
    slope: f64x4<S>,
    /// Each edge's normal, pointing inward.
    inward: [f64x4<S>; 2],
    /// Its depth's change per x and per y, and its farthest and nearest depth.
    depths: [f32; 4],
}

impl<'a, S: Simd> Sampled<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, triangle: &'a Triangle) -> Self {
        let (from, to) = triangle.edges_in_lanes(simd);
        let (dx, dy, sign) = (to[0] - from[0], to[1] - from[1], triangle.doubled_area().signum());
        let middle = [(from[0] + to[0]) * 0.5, (from[1] + to[1]) * 0.5];
        let Triangle { depth, farthest, nearest, .. } = *triangle;
        let depths = narrow([depth.per_x, depth.per_y, farthest, nearest].simd_into(simd)).into();
        Self { triangle, from, middle, slope: dx / dy, inward: [dy * -sign, dx * sign], depths }
    }

    /// Visits the runs of samples in the rows that the triangle spans, with the lanes that it
    /// covers and its depths there.
    ///
    /// As in [`coverage_mask`](super::coverage_mask), a sample is inside if an odd number of edges
    /// cross its row to its left. Each crossing depends on its edge alone, so a mesh has no cracks.
    #[inline(always)]
    pub fn for_each_run(
        &self,
        lattice: &Lattice,
        pixel: usize,
        mut visit: impl FnMut(usize, mask32x8<S>, f32x8<S>),
    ) {
        let (Self { triangle, from, middle, slope, inward, depths }, simd) =
            (self, self.slope.simd);
        let (left, top) = ((pixel % SIDE) as i32 as f64, (pixel / SIDE) as i32 as f64);
        let inside =
            (-middle[0] + (left + 0.5)) * inward[0] + (-middle[1] + (top + 0.5)) * inward[1];
        // An edge this far from the centre leaves the whole pixel outside, even after rounding.
        if inside.simd_lt((inward[0].abs() + inward[1].abs()) * -0.501).any_true() {
            return;
        }
        let crossing = narrow((-middle[1] + top) * *slope + middle[0] - left);
        let (slope, corner_y) = (narrow(*slope), narrow(from[1] - top));
        let (depth, runs) = (triangle.depth.at(left, top) as f32, lattice.runs() as i32 as f32);
        let [per_x, per_y, farthest, nearest] = *depths;
        let bounds = f32x4::simd_from(simd, triangle.bounding_box.to_array());
        let bounds: i32x4<S> = ((bounds - top as f32) * runs).max(0.0).min(runs - 1.0).to_int();
        for run in bounds[1] as usize..bounds[3] as usize + 1 {
            let x = f32x8::simd_from(simd, lattice.x[run]);
            let y = f32x8::simd_from(simd, lattice.y[run]);
            let below = [y.simd_ge(corner_y[0]), y.simd_ge(corner_y[1]), y.simd_ge(corner_y[2])];
            let mut covered = mask32x8::splat(simd, false);
            for k in 0..3 {
                covered ^= x.simd_ge(y * slope[k] + crossing[k]) & (below[k] ^ below[(k + 1) % 3]);
            }
            let depths = x * per_x + (y * per_y + depth);
            visit(run, covered, depths.max(farthest).min(nearest));
        }
    }
}
