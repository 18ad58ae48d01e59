//! Some pixels of a tile, packed side by side so that a vector can be filled with them.
//!
//! ```text
//!   +----+----+----+----+
//!   | 01 |    |    |    |   The list runs down one strip of the tile
//!   |  23|4   |    |    |   after another, so that the pixels of
//!   |    | 567|89  |    |   a vector lie close together.
//!   +----+----+----+----+
//! ```
//!
//! A pixel's *place* is its position in the list, as opposed to its index in the tile.

use fearless_simd::prelude::*;

use crate::base::grid::{Grid, SIDE};
use crate::base::simd::{Floats, MOST_LANES, Width, chosen_level, dispatch_widest, set_bits};
use crate::raster::hi_z::Bounds;

/// One bit for each pixel of a tile.
pub(in crate::method) type PixelSet = [u64; SIDE];

/// The index of each pixel of a set.
#[inline(always)]
pub(super) fn members(set: &PixelSet) -> impl Iterator<Item = usize> {
    (0..SIDE).flat_map(|row| set_bits(set[row]).map(move |column| row * SIDE + column))
}

#[inline(always)]
pub(super) fn contains(set: &PixelSet, pixel: usize) -> bool {
    set[pixel / SIDE % SIDE] >> (pixel % SIDE) & 1 == 1
}

/// A bit for each column from `left` up to `right`.
#[inline(always)]
pub(super) fn columns(left: usize, right: usize) -> u64 {
    let below = |end: usize| 1u64.unbounded_shl(end as u32);
    below(right).wrapping_sub(below(left))
}

/// What is noted of each triangle as it is first met, so that later steps need not read it again.
#[derive(Clone, Copy, Default)]
pub(super) struct PixelBox {
    /// A byte for each of the [`Self::sides`]. Their top bits hold the flags.
    word: u32,
    pub nearest: f32,
}

const IS_SUBPIXEL: u32 = 1 << 7;
const IS_FRONT: u32 = 1 << 15;

impl PixelBox {
    /// Writes the box of each lane's triangle at the triangle's index.
    #[inline(always)]
    pub fn note<V: Floats>(
        indices: &[u32],
        &Bounds { boxes, nearest, area }: &Bounds<V>,
        into: &mut [Self],
    ) {
        let (width, none) = (area.width(), area.width().splat_word(0));
        let mut words =
            V::select_words(area.abs().simd_lt(2.0), width.splat_word(IS_SUBPIXEL), none)
                | V::select_words(area.simd_le(0.0), width.splat_word(IS_FRONT), none);
        for (k, side) in (0u32..).zip(boxes) {
            let side = (side.floor() + (k / 2) as f32).max(0.0).min(SIDE as f32);
            words |= side.to_ints().cast_unsigned() << (8 * k);
        }
        let lanes = std::hint::black_box((words, nearest));
        for (lane, &index) in indices.iter().enumerate() {
            into[index as usize] = Self { word: lanes.0[lane], nearest: lanes.1[lane] };
        }
    }

    /// The [`touched_box`](crate::raster::touched_box).
    #[inline(always)]
    pub fn sides(self) -> [usize; 4] {
        let [left, top, right, bottom] = (self.word & !(IS_SUBPIXEL | IS_FRONT)).to_le_bytes();
        [left.into(), top.into(), right.into(), bottom.into()]
    }

    /// Whether the triangle has less area than a pixel.
    #[inline(always)]
    pub fn is_subpixel(self) -> bool {
        self.word & IS_SUBPIXEL != 0
    }

    #[inline(always)]
    pub fn is_front(self) -> bool {
        self.word & IS_FRONT != 0
    }
}

/// The width of a strip. One row of a strip fills at most one of the widest vectors.
const STRIP: usize = 16;

/// The levels of the sparse table: one for each power of two up to the tile's height.
const LEVELS: usize = SIDE.ilog2() as usize + 1;

/// A sparse table of a set: for each k and each row, the columns that have a member in the 2ᵏ rows
/// from that one on. Any range of rows is the union of two entries.
pub(super) struct SetTable([PixelSet; LEVELS]);

impl SetTable {
    #[inline(always)]
    pub fn of(set: &PixelSet) -> Self {
        let mut levels = [*set; LEVELS];
        for level in 1..LEVELS {
            let half = 1 << (level - 1);
            for row in 0..SIDE - half {
                levels[level][row] = levels[level - 1][row] | levels[level - 1][row + half];
            }
        }
        Self(levels)
    }

    /// Chooses from `among` the triangles whose boxes may hold a member, without branching.
    #[inline(always)]
    pub fn find_near(&self, boxes: &[PixelBox], among: &[u32], chosen: &mut Vec<u32>) {
        chosen.resize(among.len(), 0);
        let (indices, mut kept) = (&mut chosen[..], 0);
        for &index in among {
            let [left, top, right, bottom] = boxes[index as usize].sides();
            let level = ((bottom - top) | 1).ilog2() as usize;
            let rows = &self.0[level];
            let columns = rows[top % SIDE] | rows[bottom.wrapping_sub(1 << level) % SIDE];
            indices[kept] = index;
            kept += usize::from(columns >> (left % SIDE) << ((SIDE + left - right) % SIDE) != 0);
        }
        chosen.truncate(kept);
    }
}

pub(super) struct PixelList {
    pub count: usize,
    /// Each pixel's index in the tile.
    pixels: Box<Grid<u32>>,
    /// Each pixel's top left corner. The last vector is padded with NaN, which fails every test.
    corners: [Box<Grid<f32>>; 2],
    /// For each strip, the place where each row starts, and where the last ends.
    starts: [[u16; SIDE + 1]; SIDE / STRIP],
    pub table: SetTable,
}

impl Default for PixelList {
    fn default() -> Self {
        Self {
            count: 0,
            pixels: Grid::boxed(0),
            corners: [Grid::boxed(0.0), Grid::boxed(0.0)],
            starts: [[0; SIDE + 1]; SIDE / STRIP],
            table: SetTable::of(&[0; SIDE]),
        }
    }
}

impl PixelList {
    pub fn of(set: &PixelSet) -> Self {
        let mut list = Self::default();
        dispatch_widest!(chosen_level().1, width => list.fill(width, set));
        list
    }

    #[inline(always)]
    pub fn fill<V: Floats>(&mut self, width: Width<V>, set: &PixelSet) {
        let (ramp, mut count) = (width.ramp().to_ints().cast_unsigned(), 0);
        self.table = SetTable::of(set);
        let columns = self.table.0[LEVELS - 1][0];
        for (left, starts) in (0..SIDE).step_by(STRIP).zip(&mut self.starts) {
            if (columns >> left) as u16 == 0 {
                starts.fill(count as u16);
                continue;
            }
            let (mut rows, mut end) = (0, count);
            for (row, columns) in set.iter().enumerate() {
                let in_strip = (columns >> left) as u16;
                starts[row] = end as u16;
                end += in_strip.count_ones() as usize;
                rows |= u64::from(in_strip != 0) << row;
            }
            starts[SIDE] = end as u16;
            for row in set_bits(rows) {
                for column in (0..STRIP).step_by(V::LEN).map(|step| left + step) {
                    let lanes = set[row] >> column & ((1 << V::LEN) - 1);
                    let pixels = ramp + (row * SIDE + column) as u32;
                    let packed = pixels.compress(V::Mask::from_bitmask(width.0, lanes));
                    packed.store_slice(&mut self.pixels.0[count..][..V::LEN]);
                    count += lanes.count_ones() as usize;
                }
            }
        }
        self.count = count;
        for first in (0..count.next_multiple_of(MOST_LANES)).step_by(V::LEN) {
            let pixels: V::Ints = self.pixels.get::<_, V::Bits>(width.0, first).bitcast();
            let is_listed = width.first_lanes(count.saturating_sub(first));
            let at = [pixels & (SIDE as i32 - 1), pixels >> SIDE.ilog2()];
            for (corners, at) in self.corners.iter_mut().zip(at) {
                corners.set(first, is_listed.select(V::from_ints(at), width.splat(f32::NAN)));
            }
        }
    }

    #[inline(always)]
    pub fn pixel(&self, place: usize) -> usize {
        self.pixels[place] as usize
    }

    /// Where a pixel is in the list, if anywhere.
    #[inline(always)]
    pub fn place_of(&self, pixel: usize) -> Option<usize> {
        let set = &self.table.0[0];
        let (column, row) = (pixel % SIDE, pixel / SIDE % SIDE);
        let in_strip = set[row] >> (column / STRIP * STRIP);
        let before = (in_strip & ((1 << (column % STRIP)) - 1)).count_ones() as usize;
        (set[row] >> column & 1 == 1)
            .then(|| usize::from(self.starts[column / STRIP][row]) + before)
    }

    /// A pixel's place in the list of all the tile's pixels.
    #[inline(always)]
    pub fn place_among_all(pixel: usize) -> usize {
        (pixel % SIDE / STRIP * SIDE + pixel / SIDE) * STRIP + pixel % STRIP
    }

    /// The top left corners of a vector of pixels.
    #[inline(always)]
    pub fn corners<V: Floats>(&self, width: Width<V>, first: usize) -> [V; 2] {
        [self.corners[0].get(width.0, first), self.corners[1].get(width.0, first)]
    }

    /// Visits, once each, the first place of every vector that may hold a pixel of a bounding box.
    #[inline(always)]
    pub fn for_each_near<V: Floats>(
        &self,
        [left, top, right, bottom]: [usize; 4],
        mut visit: impl FnMut(usize),
    ) {
        let mut next = 0;
        for starts in &self.starts[left / STRIP..right.div_ceil(STRIP)] {
            let (first, end) = (usize::from(starts[top]), usize::from(starts[bottom]));
            if first < end {
                next = next.max(first / V::LEN * V::LEN);
                while next < end {
                    visit(next);
                    next += V::LEN;
                }
            }
        }
    }
}
