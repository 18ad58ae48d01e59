//! Hierarchical-Z culling: skips a hidden triangle without rasterizing it.
//!
//! Hi-Z keeps the farthest depth in each block of 8×8 pixels. A triangle would fail every depth
//! test if its nearest point is behind that depth in every block that its bounding box touches.
//!
//! ```text
//!   +----+----+----+
//!   | .8 | .7 | .0 |    A triangle no nearer than 0.5 is skipped if it lies in
//!   +----+----+----+    the left four blocks. A block in which any background
//!   | .8 | .6 | .0 |    still shows has depth 0, and hides nothing.
//!   +----+----+----+
//! ```
//!
//! Hi-Z pays only if occluders come first. So large triangles are drawn from near to far; then the
//! small front faces; then the small back faces, which in a closed model are all hidden.

use std::ops::{Add, Mul};

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f64x4};

use super::batch::{self, SHORT};
use super::blocks::{BLOCK, Blocks};
use crate::base::grid::{Grid, PIXELS, SIDE};
use crate::base::plane::{greater, lesser};
use crate::base::simd::{Floats, List, MOST_LANES, Width, narrow, to_columns};
use crate::raster::{COPLANAR, Run, Tile, Triangle, for_each_run};

/// Twice the area of a block, in square pixels. Only a triangle this large can fill a block by
/// itself, so smaller triangles are not sorted by depth.
const LARGE: f32 = 128.0;

/// The blocks are rebuilt between groups, and after about this many pixels are drawn. A rebuild
/// reads every pixel of the tile, so this keeps its cost in proportion to that of drawing.
const REBUILD_AFTER: usize = PIXELS;

/// A large triangle that fills at most about this many pixels is drawn with the small ones.
const BATCHED: f32 = 512.0;

/// A factor that brings a depth nearer by more than the depth test allows for a tie.
const MARGIN: f32 = 1.0 + 2.0 * COPLANAR;

/// The bounding box, the nearest depth and the doubled area of a triangle in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Bounds<V> {
    pub boxes: [V; 4],
    pub nearest: V,
    pub area: V,
}

impl<V: Floats> Bounds<V> {
    /// There is at most one index for each lane.
    #[inline(always)]
    pub fn of(width: Width<V>, triangles: &[Triangle], indices: &[u32]) -> Self {
        let (mut boxes, mut others) = ([[0.0; 4]; MOST_LANES], [[0.0; 4]; MOST_LANES]);
        for (lane, &index) in indices.iter().enumerate() {
            let triangle = &triangles[index as usize];
            let own = [
                triangle.depth.at_origin,
                triangle.farthest,
                triangle.nearest,
                triangle.doubled_area(),
            ];
            boxes[lane] = triangle.bounding_box.into();
            others[lane] = narrow(f64x4::simd_from(width.0, own)).into();
        }
        let (boxes, [.., nearest, area]) = (to_columns(width, &boxes), to_columns(width, &others));
        Self { boxes, nearest, area }
    }
}

/// The buffers that triangles are drawn into.
pub(crate) trait Target {
    /// For each pixel, a depth behind which any triangle is surely hidden.
    fn conservative_depth(&self) -> &Grid<f32>;

    fn draw<V: Floats>(&mut self, width: Width<V>, triangle: &Triangle, index: u32);

    /// Sees the bounds of each triangle before any is drawn. A lane may repeat the one before.
    #[inline(always)]
    fn meet<V: Floats>(&mut self, _indices: &[u32], _bounds: &Bounds<V>) {}

    /// The sample's offset in each pixel, if a pixel has just one sample. Triangles that miss every
    /// sample are then skipped, and small triangles are drawn in batches.
    #[inline(always)]
    fn sample(&self) -> Option<[f64; 2]> {
        None
    }

    /// Draws some small triangles. Unless `_are_tall`, each spans at most [`SHORT`] rows.
    #[inline(always)]
    fn draw_small<V: Floats>(
        &mut self,
        width: Width<V>,
        all: &[Triangle],
        chosen: &[u32],
        _are_tall: bool,
    ) {
        for &index in chosen {
            self.draw(width, &all[index as usize], index);
        }
    }
}

/// A target with one sample in each pixel.
pub(crate) trait SampledTarget {
    fn conservative_depth(&self) -> &Grid<f32>;

    /// As [`Target::meet`].
    #[inline(always)]
    fn meet<V: Floats>(&mut self, _indices: &[u32], _bounds: &Bounds<V>) {}

    /// Where the sample lies, from its pixel's corner.
    fn offset(&self) -> [f64; 2];

    /// Draws a run of the triangle at `index`. `depth_range` is its [`Triangle::depth_range`].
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

    #[inline(always)]
    fn meet<V: Floats>(&mut self, indices: &[u32], bounds: &Bounds<V>) {
        SampledTarget::meet(self, indices, bounds);
    }

    #[inline(always)]
    fn sample(&self) -> Option<[f64; 2]> {
        Some(self.offset())
    }

    #[inline(always)]
    fn draw_small<V: Floats>(
        &mut self,
        width: Width<V>,
        all: &[Triangle],
        chosen: &[u32],
        are_tall: bool,
    ) {
        batch::draw(width, all, chosen, are_tall, self);
    }
}

#[derive(Default)]
pub(crate) struct HiZ {
    /// The triangles that were drawn, in the order of drawing.
    pub drawn: List,
    /// The triangles that were culled.
    pub skipped: List,
    /// The input triangles, padded to whole vectors.
    given: Vec<u32>,
    /// The order of drawing: large triangles, small front faces, small back faces.
    groups: [Group; 3],
    /// Sort keys of the large triangles: inverted depth bits, then the index into group 0.
    large: Vec<u64>,
    /// The small triangles that wait to be drawn: a list of short ones, and a list of tall ones.
    waiting: [List; 2],
    blocks: Blocks,
    bias: DepthBias,
}

/// Some triangles, as a structure of arrays.
#[derive(Default)]
struct Group {
    indices: List,
    /// The [`Blocks::entries`] of each box, widened by a pixel, with [`IS_SHORT`] or [`IS_TALL`].
    entries: List,
    /// The bits of each triangle's nearest depth.
    nearest: List,
}

/// Flags for a triangle's height. A triangle whose box holds no sample has neither.
const IS_SHORT: u32 = 1 << 30;
const IS_TALL: u32 = 1 << 31;

/// Brings a depth nearer by a distance given in pixel widths. The result is linear in the depth.
#[derive(Clone, Copy, Default)]
struct DepthBias {
    per_depth: f32,
    at_zero: f32,
}

impl DepthBias {
    #[inline(always)]
    fn added_to<T: Mul<f32, Output = T> + Add<f32, Output = T>>(self, depth: T) -> T {
        depth * self.per_depth + self.at_zero
    }
}

impl HiZ {
    /// Draws the `triangles`, but skips any that is over `bias` pixel widths behind the Hi-Z depth.
    #[inline(always)]
    pub fn draw<V: Floats, T: Target>(
        &mut self,
        width: Width<V>,
        tile: &Tile,
        triangles: impl Iterator<Item = u32>,
        bias: f32,
        target: &mut T,
    ) {
        self.given.clear();
        self.given.extend(triangles);
        self.sort(width, tile, target);
        let view = tile.job.view;
        let at_zero = bias * view.depth_of_a_pixel(0.0);
        let per_depth = 1.0 + (bias * view.depth_of_a_pixel(1.0) - at_zero);
        self.bias = DepthBias { per_depth, at_zero };
        let (mut is_built, mut is_stale) = (false, false);
        for group in 0..self.groups.len() {
            let (mut next, count) = (0, self.groups[group].indices.len());
            while next < count {
                if is_stale {
                    self.blocks.build(width, target.conservative_depth());
                    is_built = true;
                }
                self.waiting.iter_mut().for_each(|list| list.clear(count.min(2 * REBUILD_AFTER)));
                let drawn_before = self.drawn.len();
                next = match group {
                    0 => self.draw_large(width, tile, next, is_built, target),
                    _ => self.test_small(width, group, next, is_built),
                };
                for (waiting, are_tall) in self.waiting.iter().zip([false, true]) {
                    target.draw_small(width, tile.triangles, waiting, are_tall);
                }
                is_stale = self.drawn.len() > drawn_before;
            }
        }
    }

    /// Whether every culled triangle is surely behind `depth` in this pixel.
    #[inline(always)]
    pub fn skipped_are_behind(&self, pixel: usize, depth: f32) -> bool {
        self.bias.added_to(depth) >= self.blocks.at_pixel(pixel)
    }

    /// Sorts the given triangles into groups, and the large ones by depth.
    #[inline(always)]
    fn sort<V: Floats>(&mut self, width: Width<V>, tile: &Tile, target: &mut impl Target) {
        let Self { given, groups, drawn, skipped, large, .. } = self;
        let columns =
            groups.iter_mut().flat_map(|it| [&mut it.indices, &mut it.entries, &mut it.nearest]);
        columns.chain([drawn, skipped]).for_each(|list| list.clear(given.len()));
        let (count, last) = (given.len(), given.last().copied().unwrap_or(0));
        given.resize(count.next_multiple_of(MOST_LANES), last);
        for (first, indices) in (0..count).step_by(V::LEN).zip(given.chunks_exact(V::LEN)) {
            let bounds @ Bounds { boxes, nearest, area } =
                Bounds::of(width, tile.triangles, indices);
            target.meet(indices, &bounds);
            let entries = Blocks::entries(blocks_near(boxes)) | flags(boxes, target.sample());
            let (is_given, is_small) =
                (width.first_lanes(count - first), area.abs().simd_lt(LARGE));
            let kinds = [!is_small, is_small & area.simd_le(0.0), is_small & area.simd_gt(0.0)];
            for (group, lanes) in groups.iter_mut().zip(kinds) {
                let lanes = lanes & is_given;
                group.indices.push_lanes::<V>(V::Bits::from_slice(width.0, indices), lanes);
                group.entries.push_lanes::<V>(entries, lanes);
                group.nearest.push_lanes::<V>(nearest.to_bits(), lanes);
            }
        }
        large.clear();
        large.extend((0..).zip(&groups[0].indices[..]).map(|(place, &index)| {
            let middle = SIDE as f64 / 2.0;
            let depth = tile.triangles[index as usize].depth_at(middle, middle) as f32;
            // Positive floats sort as their bits do, so inverted bits put the nearest first.
            u64::from(!depth.to_bits()) << 32 | place
        }));
        large.sort_unstable();
    }

    /// Tests and draws the large triangles from `self.large[next]` on, until the blocks are due to
    /// be rebuilt. Returns the index to go on from.
    #[inline(always)]
    fn draw_large<V: Floats>(
        &mut self,
        width: Width<V>,
        tile: &Tile,
        mut next: usize,
        is_built: bool,
        target: &mut impl Target,
    ) -> usize {
        let (Group { indices, entries, .. }, mut fresh_pixels) = (&self.groups[0], 0.0);
        while fresh_pixels <= REBUILD_AFTER as f32
            && let Some(&key) = self.large.get(next)
        {
            next += 1;
            let (index, entries) = (indices[key as u32 as usize], entries[key as u32 as usize]);
            let triangle = &tile.triangles[index as usize];
            let (nearest, pixels) = nearest_and_pixels(width.0, triangle);
            if is_built && self.bias.added_to(nearest * MARGIN) < self.blocks.within(entries) {
                self.skipped.push(index);
                continue;
            }
            if pixels > BATCHED || target.sample().is_none() {
                target.draw(width, triangle, index);
            } else if entries & (IS_SHORT | IS_TALL) != 0 {
                self.waiting[usize::from(entries & IS_TALL != 0)].push(index);
            }
            self.drawn.push(index);
            fresh_pixels += pixels;
        }
        next
    }

    /// As [`Self::draw_large`], for small triangles. Those that pass are queued in `waiting`.
    #[inline(always)]
    fn test_small<V: Floats>(
        &mut self,
        width: Width<V>,
        group: usize,
        next: usize,
        is_built: bool,
    ) -> usize {
        let Group { indices, entries, nearest } = &self.groups[group];
        let end = indices.len().min(next + REBUILD_AFTER);
        for first in (next..end).step_by(V::LEN) {
            let (indices, entries) = (indices.get(width, first), entries.get(width, first));
            let mut shows = width.first_lanes(end - first);
            if is_built {
                let nearest = V::from_bits(nearest.get(width, first)) * MARGIN;
                let is_hidden = shows
                    & self.bias.added_to(nearest).simd_lt(self.blocks.within_each::<V>(entries));
                self.skipped.push_lanes::<V>(indices, is_hidden);
                shows ^= is_hidden;
            }
            self.drawn.push_lanes::<V>(indices, shows);
            for (waiting, flag) in self.waiting.iter_mut().zip([IS_SHORT, IS_TALL]) {
                waiting.push_lanes::<V>(indices, shows & (entries & flag).simd_ne(0));
            }
        }
        end
    }
}

/// The blocks within a pixel of each box: left, top, right and bottom, all inclusive.
#[inline(always)]
fn blocks_near<V: Floats>(mut boxes: [V; 4]) -> [V; 4] {
    for (side, margin) in boxes.iter_mut().zip([-1.0, -1.0, 1.0, 1.0]) {
        *side = ((*side + margin).max(0.0).min(SIDE as f32 - 1.0) * (1.0 / BLOCK as f32)).floor();
    }
    boxes
}

/// [`IS_SHORT`], [`IS_TALL`] or neither, for each box.
#[inline(always)]
fn flags<V: Floats>(mut boxes: [V; 4], sample: Option<[f64; 2]>) -> V::Bits {
    let width = boxes[0].width();
    let Some(sample) = sample else { return width.splat_word(IS_SHORT) };
    for (k, side) in boxes.iter_mut().enumerate() {
        *side = (*side - sample[k % 2] as f32).ceil().max(0.0).min(SIDE as f32);
    }
    let (columns, rows) = (boxes[2] - boxes[0], boxes[3] - boxes[1]);
    let flag =
        V::select_words(rows.simd_gt(SHORT), width.splat_word(IS_TALL), width.splat_word(IS_SHORT));
    V::select_words(columns.min(rows).simd_gt(0.0), flag, width.splat_word(0))
}

/// A large triangle's nearest depth within a pixel of the tile, and about how many pixels it fills.
#[inline(always)]
fn nearest_and_pixels<S: Simd>(simd: S, triangle: &Triangle) -> (f32, f32) {
    let bounds = f32x4::simd_from(simd, triangle.bounding_box.to_array())
        + f32x4::simd_from(simd, [-1.0, -1.0, 1.0, 1.0]);
    let bounds = bounds.max(0.0).min(SIDE as f32);
    // The nearest vertex may be far outside the tile. The depth plane gives a tighter bound, at a
    // corner of the clamped box.
    let (plane, [left, top, right, bottom]) = (triangle.depth, bounds.map(f64::from));
    let in_box = plane.at_origin
        + greater(left * plane.per_x, right * plane.per_x)
        + greater(top * plane.per_y, bottom * plane.per_y);
    let nearest = lesser(greater(in_box, triangle.farthest), triangle.nearest);
    // A triangle fills about half of the blocks that its box reaches.
    let side = |axis: usize| bounds[axis + 2] - bounds[axis] + BLOCK as f32;
    (nearest as f32, 0.5 * side(0) * side(1))
}
