//! Hierarchical-Z culling: skips a hidden triangle without rasterizing it.
//!
//! Hi-Z keeps the farthest depth in each block of 8×8 pixels. A triangle whose nearest point is
//! behind that, in every block that its bounding box touches, would fail every depth test.
//!
//! ```text
//!   +----+----+----+
//!   | .8 | .7 | .0 |    A triangle no nearer than 0.5 is skipped if it lies in
//!   +----+----+----+    the left four blocks. A block in which any background
//!   | .8 | .6 | .0 |    still shows has depth 0, and hides nothing.
//!   +----+----+----+
//! ```
//!
//! That pays only if occluders come first. So large triangles are drawn from near to far; then the
//! small front faces; then the small back faces, which in a closed model are all hidden.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8, i32x4};

use super::batch::Batches;
use crate::base::grid::{Grid, PIXELS, RUNS_PER_ROW, SIDE};
use crate::base::plane::{greater, lesser};
use crate::base::simd::{Floats, LANES, Lanes, Width, splat};
use crate::raster::{COPLANAR, Run, Tile, Triangle, for_each_run};

/// Twice the area, in square pixels, from which a triangle is sorted by depth. It is the area of
/// one block: a smaller triangle cannot fill a block by itself.
const LARGE: f64 = 128.0;

/// The blocks are rebuilt between groups, and after about this many pixels are drawn. A rebuild
/// reads every pixel of the tile, so this keeps its cost in proportion to that of drawing.
const REBUILD_AFTER: usize = PIXELS;

/// The buffers that triangles are drawn into.
pub(crate) trait Target {
    /// For each pixel, a depth behind which any triangle is surely hidden.
    fn conservative_depth(&self) -> &Grid<f32>;

    fn draw<V: Floats>(&mut self, width: Width<V>, triangle: &Triangle, index: u32);

    /// A triangle of at most about this many pixels waits for [`Self::draw_waiting`] instead.
    const SMALL: usize = 0;

    fn draw_waiting<S: Simd>(&mut self, _: S, _: &[Triangle], _: &mut Batches) {}
}

/// A target with one sample in each pixel.
pub(crate) trait SampledTarget {
    fn conservative_depth(&self) -> &Grid<f32>;

    /// Where the sample lies, from its pixel's corner.
    fn offset(&self) -> [f64; 2];

    /// Draws a run of the triangle at `index`, which has this [`Triangle::depth_range`].
    fn draw_run<V: Floats>(&mut self, run: &Run<V>, index: u32, depth_range: f32);
}

impl<T: SampledTarget> Target for T {
    #[inline(always)]
    fn conservative_depth(&self) -> &Grid<f32> {
        SampledTarget::conservative_depth(self)
    }

    #[inline(always)]
    fn draw<V: Floats>(&mut self, width: Width<V>, triangle: &Triangle, index: u32) {
        let range = triangle.depth_range() as f32;
        for_each_run(
            width,
            triangle,
            self.offset(),
            #[inline(always)]
            |run| self.draw_run(&run, index, range),
        );
    }

    const SMALL: usize = 512;

    #[inline(always)]
    fn draw_waiting<S: Simd>(&mut self, simd: S, triangles: &[Triangle], batches: &mut Batches) {
        batches.draw(simd, triangles, self);
    }
}

#[derive(Default)]
pub(crate) struct HiZ {
    /// The triangles that were drawn, in the order of drawing.
    pub drawn: Vec<u32>,
    /// The triangles that were culled.
    pub skipped: Vec<u32>,
    /// The order of drawing: large triangles, small front faces, small back faces.
    groups: [Vec<u32>; 3],
    /// Sort keys of the large triangles: inverted depth bits above, and the index below.
    large: Vec<u64>,
    /// The farthest depth in each block. A row of blocks is one vector.
    blocks: [Lanes; SIDE / LANES],
    bias: DepthBias,
    batches: Batches,
}

/// Brings a depth nearer by a distance given in pixel widths. That is linear in the depth.
#[derive(Clone, Copy, Default)]
struct DepthBias {
    per_depth: f32,
    at_zero: f32,
}

impl DepthBias {
    #[inline(always)]
    fn added_to(self, depth: f32) -> f32 {
        depth * self.per_depth + self.at_zero
    }
}

impl HiZ {
    /// Draws these triangles, except those that lie more than `bias` pixel widths behind the
    /// target's conservative depth.
    #[inline(always)]
    pub fn draw<V: Floats, T: Target>(
        &mut self,
        width: Width<V>,
        tile: &Tile,
        triangles: impl Iterator<Item = u32>,
        bias: f32,
        target: &mut T,
    ) {
        self.sort(tile, triangles);
        self.drawn.clear();
        self.skipped.clear();
        let (simd, view) = (width.0, tile.job.view);
        let at_zero = bias * view.depth_of_a_pixel(0.0);
        let per_depth = 1.0 + (bias * view.depth_of_a_pixel(1.0) - at_zero);
        self.bias = DepthBias { per_depth, at_zero };
        let (mut is_built, mut fresh_pixels) = (false, 0);
        for (group, triangles) in self.groups.iter().enumerate() {
            let (is_large, mut rest) = (group == 0, &triangles[..]);
            while !rest.is_empty() {
                if fresh_pixels > 0 {
                    self.blocks = farthest_in_blocks(simd, target.conservative_depth());
                    (is_built, fresh_pixels) = (true, 0);
                }
                while fresh_pixels <= REBUILD_AFTER
                    && let Some(&index) = rest.split_off_first()
                {
                    let triangle = &tile.triangles[index as usize];
                    let mut pixels = 1;
                    if is_built | is_large {
                        let block_bounds = BlockBounds::of(simd, triangle, is_large);
                        let nearest = self.bias.added_to(block_bounds.nearest);
                        if is_built && block_bounds.is_behind(simd, &self.blocks, nearest) {
                            self.skipped.push(index);
                            continue;
                        }
                        pixels = if is_large { block_bounds.pixels() } else { 1 };
                    }
                    if pixels <= T::SMALL {
                        self.batches.waiting.push(index);
                    } else {
                        target.draw(width, triangle, index);
                    }
                    self.drawn.push(index);
                    fresh_pixels += pixels;
                }
                target.draw_waiting(simd, tile.triangles, &mut self.batches);
            }
        }
    }

    /// Whether every culled triangle is surely behind `depth` in this pixel.
    #[inline(always)]
    pub fn skipped_are_behind(&self, pixel: usize, depth: f32) -> bool {
        self.bias.added_to(depth)
            >= self.blocks[pixel % PIXELS / SIDE / LANES][pixel % SIDE / LANES]
    }

    #[inline(always)]
    fn sort(&mut self, tile: &Tile, triangles: impl Iterator<Item = u32>) {
        self.large.clear();
        let [large, fronts, backs] = &mut self.groups;
        fronts.resize(tile.triangles.len(), 0);
        backs.resize(tile.triangles.len(), 0);
        let (lists, mut counts) = ([&mut fronts[..], &mut backs[..]], [0; 2]);
        for index in triangles {
            let triangle = &tile.triangles[index as usize];
            let area = triangle.doubled_area();
            if area.abs() < LARGE {
                // Writing to both lists costs less than a branch.
                (lists[0][counts[0]], lists[1][counts[1]]) = (index, index);
                counts[0] += usize::from(area <= 0.0);
                counts[1] += usize::from(area > 0.0);
            } else {
                let depth = triangle.depth_at(SIDE as f64 / 2.0, SIDE as f64 / 2.0) as f32;
                // Positive floats sort as their bits do, so inverted bits put the nearest first.
                self.large.push(u64::from(!depth.to_bits()) << 32 | u64::from(index));
            }
        }
        self.large.sort_unstable();
        fronts.truncate(counts[0]);
        backs.truncate(counts[1]);
        large.clear();
        large.extend(self.large.iter().map(|&key| key as u32));
    }
}

/// Builds the Hi-Z level from the pixels' depths.
#[inline(always)]
fn farthest_in_blocks<S: Simd>(simd: S, conservative_depth: &Grid<f32>) -> [Lanes; SIDE / LANES] {
    let mut blocks = [[0.0; LANES]; SIDE / LANES];
    for (block, farthest) in blocks.as_flattened_mut().iter_mut().enumerate() {
        let first = block / RUNS_PER_ROW * SIDE + block % RUNS_PER_ROW;
        let mut least = splat(simd, f32::MAX);
        for row in 0..LANES {
            least = least
                .min(f32x8::simd_from(simd, conservative_depth.run(first + row * RUNS_PER_ROW)));
        }
        *farthest = least.reduce_min();
    }
    blocks
}

/// The blocks within a pixel of a triangle's bounding box, and its nearest depth in them.
#[derive(Clone, Copy)]
struct BlockBounds {
    /// The first column and row, then the last of both.
    blocks: [u32; 4],
    nearest: f32,
}

impl BlockBounds {
    #[inline(always)]
    fn of<S: Simd>(simd: S, triangle: &Triangle, is_large: bool) -> Self {
        let bounds = f32x4::simd_from(simd, triangle.bounding_box.to_array())
            + f32x4::simd_from(simd, [-1.0, -1.0, 1.0, 1.0]);
        let bounds = bounds.max(0.0).min(SIDE as f32);
        let mut nearest = triangle.nearest;
        if is_large {
            // A large triangle's nearest vertex may be far outside the tile. Its plane gives a
            // tighter bound, at a corner of the clamped box.
            let (plane, [left, top, right, bottom]) = (triangle.depth, bounds.map(f64::from));
            let in_box = plane.at_origin
                + greater(left * plane.per_x, right * plane.per_x)
                + greater(top * plane.per_y, bottom * plane.per_y);
            nearest = lesser(greater(in_box, triangle.farthest), nearest);
        }
        let blocks = bounds.min(SIDE as f32 - 1.0).to_int::<i32x4<S>>() >> 3;
        Self {
            blocks: blocks.cast_unsigned().into(),
            nearest: nearest as f32 * (1.0 + 2.0 * COPLANAR),
        }
    }

    /// An estimate of the pixels drawn: a triangle fills about half of its bounding box.
    #[inline(always)]
    fn pixels(&self) -> usize {
        let [left, top, right, bottom] = self.blocks;
        ((right - left + 1) * (bottom - top + 1)) as usize * LANES * LANES / 2
    }

    /// Whether `depth` is behind the farthest depth of every one of these blocks.
    #[inline(always)]
    fn is_behind<S: Simd>(&self, simd: S, blocks: &[Lanes; SIDE / LANES], depth: f32) -> bool {
        let [left, top, right, bottom] = self.blocks;
        let row = |row: u32| blocks[row as usize % blocks.len()];
        let mut farthest =
            f32x8::simd_from(simd, row(top)).min(f32x8::simd_from(simd, row(bottom)));
        for between in top + 1..bottom {
            farthest = farthest.min(f32x8::simd_from(simd, row(between)));
        }
        farthest.simd_le(depth).to_bitmask() & ((2 << right) - (1 << left)) == 0
    }
}
