//! The depth buffer of a micropolygon pixel, and the fragments that its samples add up to.

use fearless_simd::prelude::*;

use super::lattice::Lattice;
use super::pixel_list::{PixelSet, contains, members};
use crate::base::grid::{Grid, corner_of};
use crate::base::simd::{Column, Floats, MOST_LANES, Width, inlined, set_bits};
use crate::raster::{COPLANAR, NOTHING, Ties};
use crate::shade::Fragment;

/// Samples are tallied this many at a time, with a bit for each in a `u64`.
const BAND: usize = 64;

/// Scratch space for adding up one pixel's samples.
#[derive(Default)]
pub(super) struct Tallies {
    /// Each triangle that owns samples, and four totals over them: columns, rows, count, and the mask
    /// of subpixel areas.
    all: Vec<(u32, [u32; 4])>,
    /// At a triangle's index, its place in `all`. If the triangle is not there, any number.
    pub places: Vec<u16>,
}

/// The samples of all the micropolygon pixels of a tile.
#[derive(Default)]
pub(super) struct SampleBuffer {
    pub strips: Vec<Samples>,
    /// Each pixel's first strip, and how many it has.
    ranges: Box<Grid<[u32; 2]>>,
}

impl SampleBuffer {
    /// Gives each pixel of `set` empty samples, on the fine lattice if the pixel is in `fine`.
    #[inline(always)]
    pub fn clear(&mut self, set: &PixelSet, fine: &PixelSet, lattices: &[Lattice; 2]) {
        let mut end = 0;
        for pixel in members(set) {
            let count = (lattices[usize::from(contains(fine, pixel))].len() / MOST_LANES) as u32;
            self.ranges[pixel] = [end, count];
            end += count;
        }
        self.strips.clear();
        self.strips.resize(end as usize, Samples::EMPTY);
    }

    #[inline(always)]
    pub fn range(&self, pixel: usize) -> std::ops::Range<usize> {
        let [start, count] = self.ranges[pixel];
        start as usize..(start + count) as usize
    }

    #[inline(always)]
    pub fn is_fine(&self, pixel: usize) -> bool {
        self.ranges[pixel][1] as usize > BAND / MOST_LANES
    }

    #[inline(always)]
    pub fn of(&self, pixel: usize) -> &[Samples] {
        &self.strips[self.range(pixel)]
    }

    /// The depth of a pixel's farthest sample.
    #[inline(always)]
    pub fn farthest<V: Floats>(&self, width: Width<V>, pixel: usize) -> f32 {
        let mut farthest = width.splat(f32::MAX);
        for samples in self.of(pixel) {
            for first in (0..MOST_LANES).step_by(V::LEN) {
                farthest = farthest.min(samples.depths.get::<_, V>(width.0, first));
            }
        }
        farthest.reduce_min()
    }
}

/// A depth buffer for sixteen samples.
#[derive(Clone, Copy)]
pub(super) struct Samples {
    pub depths: Column<f32, MOST_LANES>,
    pub owners: Column<i32, MOST_LANES>,
}

impl Samples {
    pub const EMPTY: Self = Self { depths: Column([0.0; _]), owners: Column([NOTHING; _]) };

    /// [`DepthBuffer::depth_test_with`](crate::raster::DepthBuffer::depth_test_with) for a vector
    /// of samples, from `first` on, in the pixel whose corner is `[left, top]`.
    #[inline(always)]
    pub fn depth_test<V: Floats>(
        &self,
        ties: &mut Option<Ties>,
        (lattice, [left, top], first): (&Lattice, [f32; 2], usize),
        (triangle, covered, depths): (u32, V::Mask, V),
    ) -> V::Mask {
        let width = depths.width();
        let is_later = self.owners.get::<_, V::Ints>(width.0, first).simd_lt(triangle as i32);
        let margin = is_later.select(width.splat(1.0 - COPLANAR), width.splat(1.0 + COPLANAR));
        let held: V = self.depths.get(width.0, first);
        let wins = covered & depths.simd_ge(held * margin);
        let Some(ties) = ties else { return wins };
        ties.correct(wins, (triangle, covered), [depths, held], move |lane| {
            let at = lattice.place(first + lane);
            (self.owners[first + lane] as u32, [f64::from(left) + at.x, f64::from(top) + at.y])
        })
    }
}

/// Makes a fragment of the samples that each triangle owns in a pixel.
#[inline(always)]
pub(super) fn add_fragments<V: Floats>(
    width: Width<V>,
    (pixel, lattice): (usize, &Lattice),
    samples: &[Samples],
    tallies: &mut Tallies,
    into: &mut Vec<Fragment>,
) {
    for (band, samples) in samples.as_chunks().0.iter().enumerate() {
        tally(width, lattice, band, samples, tallies);
    }
    let ([left, top], step) = (corner_of(pixel), 1.0 / lattice.len() as i32 as f32);
    for (triangle, [x, y, owned, mask]) in tallies.all.drain(..) {
        let mean = |sum: u32| (sum as i32 as f32 / owned as i32 as f32 + 0.5) * step;
        let (at, weight) = ([left + mean(x), top + mean(y)], owned as i32 as f32 * step);
        into.push(Fragment { pixel: pixel as u32, triangle, at, mask, weight });
    }
}

/// Adds one band of a pixel's samples to the tallies of their owners.
#[inline(always)]
fn tally<V: Floats>(
    width: Width<V>,
    lattice: &Lattice,
    band: usize,
    samples: &[Samples; BAND / MOST_LANES],
    tallies: &mut Tallies,
) {
    let owners = inlined(
        #[inline(always)]
        |first: usize| samples[first / MOST_LANES].owners.get::<_, V::Ints>(width.0, first),
    );
    let mut left = 0;
    for first in (0..BAND).step_by(V::LEN) {
        left |= owners(first).simd_ne(NOTHING).to_bitmask() << first;
    }
    while let Some(sample) = set_bits(left).next() {
        let owner = samples[sample / MOST_LANES].owners[sample];
        let (mut owned, mut cells, mut areas) = (0, width.splat_word(0), width.splat_word(0));
        for first in (0..BAND).step_by(V::LEN) {
            let lanes = owners(first).simd_eq(owner);
            let own = lattice.tally(width, band * BAND + first, lanes);
            (owned, cells, areas) =
                (owned | lanes.to_bitmask() << first, cells + own[0], areas | own[1]);
        }
        left ^= owned;
        let cells = cells.reduce_sum();
        let sums = [cells & 0xffff, cells >> 16, owned.count_ones(), areas.reduce_sum()];
        let place = &mut tallies.places[owner as usize];
        match tallies.all.get_mut(usize::from(*place)).filter(|it| it.0 == owner as u32) {
            Some((_, held)) => *held = std::array::from_fn(|k| held[k] + sums[k]),
            None => {
                *place = tallies.all.len() as u16;
                tallies.all.push((owner as u32, sums));
            }
        }
    }
}
