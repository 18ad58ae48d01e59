//! Draws triangles into the samples of the micropolygon pixels.
//!
//! Most of these triangles reach only a few samples, so a loop for each would be too short for the
//! processor to predict. Instead each step runs over one long list, and makes the next:
//!
//! ```text
//!   triangles ─▶ their rows of pixels ─▶ the wanted pixels in each row ─▶ strips of 16 samples
//! ```
//!
//! An entry is one word. It has the triangle's slot in the batch, and then either a row, or the
//! pixel's place among the wanted ones and the strip's number.

use fearless_simd::prelude::*;

use super::lattice::{Lattice, MOST_STRIPS};
use super::pixel_list::{PixelBox, PixelSet, columns, members};
use super::sampled_triangle::{BATCH, Records, SampledTriangle, set_up};
use super::samples::SampleBuffer;
use crate::base::grid::{Grid, PIXELS, SIDE, corner_of};
use crate::base::plane::lesser;
use crate::base::simd::{
    Column, Floats, LANES, List, MOST_LANES, Row, Width, gather_columns, prefetch, set_bits,
};
use crate::raster::{COPLANAR, Ties, Tile};

/// The lowest bit of an entry's slot, and that of its place.
const SLOT: u32 = 20;
const PLACE: u32 = 8;

/// The strips of the usual lattice. Those of the fine lattice are numbered from [`MOST_STRIPS`].
const STRIPS: u32 = 4;

/// The listed pixels are drawn when there are this many, so that the lists stay in the cache.
const MOST_PIXELS: usize = 1024;

#[derive(Default)]
pub(super) struct Sampler {
    records: Box<Records>,
    /// The index in the tile of the triangle in each slot.
    indices: Box<Column<u32, BATCH>>,
    /// At each place: the pixel's left and top, its strips, and a depth that hides all behind it.
    wanted: Box<Grid<Row>>,
    /// At each place, the pixel's first strip in the [`SampleBuffer`].
    starts: Box<Grid<u32>>,
    /// That depth at each pixel of the tile. Any number will do in a pixel that is not wanted.
    hidden: Box<Grid<f32>>,
    rows: List,
    pixels: List,
    strips: List,
}

impl Sampler {
    /// Draws the `chosen` triangles in the pixels of `set`.
    #[inline(always)]
    pub fn draw<V: Floats>(
        &mut self,
        width: Width<V>,
        (tile, boxes, chosen): (&Tile, &[PixelBox], &[u32]),
        (set, lattices): (&PixelSet, &[Lattice; 2]),
        samples: &mut SampleBuffer,
    ) {
        let mut first_places = [0; SIDE];
        for row in 1..SIDE {
            first_places[row] = first_places[row - 1] + set[row - 1].count_ones();
        }
        let mut left = chosen;
        while !left.is_empty() {
            for (place, pixel) in members(set).enumerate() {
                let ([left, top], strips) = (corner_of(pixel), samples.range(pixel));
                let hidden = samples.farthest(width, pixel) * (1.0 - 2.0 * COPLANAR);
                self.wanted[place] = [left, top, strips.len() as i32 as f32, hidden];
                self.starts[place] = strips.start as u32;
                self.hidden[pixel] = hidden;
            }
            let count = self.take_batch(boxes, &mut left);
            self.list_rows(width, tile, boxes, count);
            let mut next = 0;
            while next < self.rows.len() {
                next = self.list_pixels(width, set, &first_places, next);
                self.list_strips(width, &lattices[1]);

                // The usual case gets a loop of its own, with no call in it.
                match tile.ties() {
                    None => self.draw_strips(width, lattices, samples, &mut None),
                    mut ties => self.draw_strips(width, lattices, samples, &mut ties),
                }
            }
        }
    }

    /// Moves triangles from `left` to `indices`, but for small ones that are hidden. Returns how many.
    #[inline(always)]
    fn take_batch(&mut self, boxes: &[PixelBox], left: &mut &[u32]) -> usize {
        let mut count = 0;
        while count < BATCH
            && let Some(&index) = left.split_off_first()
        {
            let own = boxes[index as usize];
            let [left, top, right, bottom] = own.sides();
            let corner = |x: usize, y: usize| self.hidden[y.wrapping_mul(SIDE).wrapping_add(x)];
            let (last, lowest) = (right.wrapping_sub(1), bottom.wrapping_sub(1));
            let hidden = lesser(
                lesser(corner(left, top), corner(last, top)),
                lesser(corner(left, lowest), corner(last, lowest)),
            );
            self.indices[count] = index;

            count += usize::from((own.nearest >= hidden) | ((right - left).max(bottom - top) > 2));
        }

        count
    }

    /// Sets up the batch's triangles, and lists the rows of pixels that each reaches.
    #[inline(always)]
    fn list_rows<V: Floats>(
        &mut self,
        width: Width<V>,
        tile: &Tile,
        boxes: &[PixelBox],
        count: usize,
    ) {
        let batch = &self.indices.0[..count];
        for (first, chosen) in (0..).step_by(LANES).zip(batch.chunks(LANES)) {
            for &ahead in batch.iter().skip(first + 2 * LANES).take(LANES) {
                prefetch(tile.triangles, ahead);
            }
            set_up(width.0, (tile.triangles, chosen), &mut self.records, first);
        }
        self.rows.clear(batch.len() * SIDE);
        for (slot, &index) in (0..).zip(batch) {
            let [_, top, _, bottom] = boxes[index as usize].sides();
            self.rows.push_range(width, slot << SLOT | top as u32, 1, bottom - top);
        }
    }

    /// Lists the pixels in the rows from `next` on, until there are enough. Returns the next row.
    #[inline(always)]
    fn list_pixels<V: Floats>(
        &mut self,
        width: Width<V>,
        set: &PixelSet,
        first_places: &[u32; SIDE],
        mut next: usize,
    ) -> usize {
        self.pixels.clear(MOST_PIXELS + V::LEN * SIDE);
        while next < self.rows.len() && self.pixels.len() < MOST_PIXELS {
            let entries = self.rows.get_within(width, next);
            let triangles = SampledTriangle::<V>::gather(width, &self.records, entries >> SLOT);
            let y = V::from_ints((entries & (SIDE as u32 - 1)).bitcast());
            let ([least, most], _) = triangles.span([y, y + 1.0]);
            let (left, right) =
                (least.max(0.0).min(SIDE as f32), (most + 1.0).max(0.0).min(SIDE as f32));
            let ends = std::hint::black_box([left.to_ints(), right.to_ints()]);
            for (lane, &entry) in self.rows[next..].iter().take(V::LEN).enumerate() {
                // The wanted pixels of a span have consecutive places.
                let row = entry as usize % SIDE;
                let before = |end: &V::Ints| {
                    (set[row] & columns(0, end.as_slice()[lane] as usize)).count_ones()
                };
                let (left, right) = (before(&ends[0]), before(&ends[1]));
                let first = entry >> SLOT << SLOT | (first_places[row] + left) << PLACE;
                self.pixels.push_range(
                    width,
                    first,
                    1 << PLACE,
                    right.saturating_sub(left) as usize,
                );
            }
            next += V::LEN;
        }
        next
    }

    /// Lists the strips of the listed pixels in which the triangles may show.
    #[inline(always)]
    fn list_strips<V: Floats>(&mut self, width: Width<V>, fine: &Lattice) {
        self.strips.clear(self.pixels.len() * MOST_STRIPS);
        for first in (0..self.pixels.len()).step_by(V::LEN) {
            let entries = self.pixels.get_within(width, first);
            let triangles = SampledTriangle::<V>::gather(width, &self.records, entries >> SLOT);
            let places = std::hint::black_box(entries >> PLACE & (PIXELS as u32 - 1));
            let [x, y, strips, hidden] = gather_columns(width, places.as_slice(), &self.wanted.0);
            let shows = width.first_lanes(self.pixels.len() - first)
                & triangles.nearest_in([x, y]).simd_ge(hidden);
            let is_fine = shows & strips.simd_gt(STRIPS as f32);
            for strip in 0..STRIPS {
                let top = y + strip as f32 / STRIPS as f32;
                let ([least, most], reaches) = triangles.span([top, top + 1.0 / STRIPS as f32]);
                let lanes = (shows ^ is_fine) & reaches & most.simd_ge(x) & least.simd_le(x + 1.0);
                self.strips.push_lanes::<V>(entries + strip, lanes);
            }
            for lane in set_bits(is_fine.to_bitmask()) {
                let ([top, _, bottom], own) = (&triangles.rows, |all: &V| all.as_slice()[lane]);
                let strips = fine.strips([own(top), own(bottom)], own(&y));
                let first = entries.as_slice()[lane] + (MOST_STRIPS + strips.start) as u32;
                self.strips.push_range(width, first, 1, strips.len());
            }
        }
    }

    #[inline(always)]
    fn draw_strips<V: Floats>(
        &self,
        width: Width<V>,
        lattices: &[Lattice; 2],
        samples: &mut SampleBuffer,
        ties: &mut Option<Ties>,
    ) {
        // Avoids masked stores, as in the depth buffer.
        let zero = std::hint::black_box(0);
        let (records, indices, wanted, starts, samples) =
            (&*self.records, &*self.indices, &*self.wanted, &*self.starts, &mut samples.strips[..]);
        for &entry in self.strips.iter() {
            let (slot, place) = ((entry >> SLOT) as usize, (entry >> PLACE) as usize);
            let (lattice, strip) =
                (&lattices[entry as usize / MOST_STRIPS % 2], entry as usize % MOST_STRIPS);
            let held = &mut samples[starts[place] as usize + strip];
            let (triangle, index) = (SampledTriangle::at_slot(records, slot), indices[slot]);
            let corner = [wanted[place][0], wanted[place][1]];
            for first in (0..MOST_LANES).step_by(V::LEN) {
                let sample = strip * MOST_LANES + first;
                let (covered, depths) = triangle.at(lattice.points(width, corner, sample));
                let wins =
                    held.depth_test(ties, (lattice, corner, sample), (index, covered, depths));
                let depths = wins.select(depths, width.splat(0.0));
                held.depths.set(first, depths.max(held.depths.get::<_, V>(width.0, first)));
                let owners = held.owners.get::<_, V::Ints>(width.0, first).cast_unsigned();
                let owners = V::select_words(wins, width.splat_word(index), owners);
                held.owners.set(first, owners.bitcast::<V::Ints>() ^ zero);
            }
        }
    }
}
