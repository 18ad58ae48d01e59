//! Reads one texture for some points of a block, by one or more bilinear taps for each.
//!
//! A texel is seldom in the cache. So a first pass finds and prefetches the texels of all the
//! points, and they have arrived by the time that a second pass blends them.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::anisotropic::Spread;
use super::points::{BLOCK, Values};
use super::reads::Spreads;
use super::sampler::{bilinear, describe_one, locate, mix, wrap};
use super::texels::{Precision, Section, Storage, TexelPair, TexelReader};
use crate::base::simd::{Column, Floats, LANES, Width, Words, dispatch_widest, inlined, prefetch};
use crate::raster::Job;
use crate::scene::material::TextureMap;
use crate::settings::TextureFilter;

/// A point has at most eight taps in each of two levels.
const MOST_TAPS: usize = 16;

/// A tap is four vectors: the index of its lower pair of texels and that of its upper pair, then
/// the bilinear weight of the right texels and that of the upper ones.
const TAP: usize = 4;

/// The taps of one vector of points.
#[derive(Clone, Copy, Default)]
struct Read {
    first: usize,
    /// It has so many taps in the finer mipmap level, and as many in the coarser if that has a
    /// share in any lane.
    tap_count: usize,
    has_coarser: bool,
    storage: [Storage; 2],
}

#[derive(Default)]
pub(super) struct Taps {
    /// One at each point that is read, and zero at the others.
    chosen: Values,
    reads: [Read; BLOCK / LANES],
    count: usize,
    /// The taps of one read after another.
    taps: Column<u32, { BLOCK * MOST_TAPS * TAP }>,
}

impl Taps {
    /// Takes the points of one material out of those that are `unread`.
    #[inline(always)]
    pub fn choose<V: Floats>(
        &mut self,
        width: Width<V>,
        unread: &mut Values,
        material: usize,
        among: Range<usize>,
    ) {
        let (material, mut count) = (material as i32 as f32, 0);
        for first in among.step_by(V::LEN) {
            let materials: V = unread.get(width.0, first);
            let lanes = materials.simd_eq(material);
            unread.set(first, materials - lanes.select(materials + 1.0, width.splat(0.0)));
            self.chosen.set(first, lanes.select(width.splat(1.0), width.splat(0.0)));
            self.reads[count % (BLOCK / LANES)].first = first;
            count += usize::from(lanes.any_true());
        }
        self.count = count;
    }

    /// Multiplies the `product` at the chosen points by `N` channels, from channel `FIRST` on.
    #[inline(never)]
    pub fn read<const FIRST: usize, const N: usize>(
        &mut self,
        job: &Job,
        map: &TextureMap,
        spreads: &Spreads,
        product: &mut [Values],
    ) {
        // The real-time filter is only near the true image anyway.
        let is_near =
            job.uniforms.texture_filter == TextureFilter::Anisotropic && !job.uniforms.is_reference;
        let precision = if is_near { Precision::Near } else { Precision::Exact };
        let reader = TexelReader::<FIRST, N>::new(&map.texture, precision);
        let is_nearest = job.uniforms.is_nearest(map);
        dispatch_widest!(job.simd, width => self.locate(width, map, reader, spreads, is_nearest));
        dispatch_widest!(job.simd, width => self.blend(width, map, reader, spreads, product));
    }

    /// Finds the texels of every tap.
    #[inline(always)]
    fn locate<V: Floats, const FIRST: usize, const N: usize>(
        &mut self,
        width: Width<V>,
        map: &TextureMap,
        reader: TexelReader<FIRST, N>,
        spreads: &Spreads,
        is_nearest: bool,
    ) {
        let Self { chosen, reads, count, taps } = self;
        let (levels, clamp, mut place) = (&map.texture.levels[..], map.clamp, 0);
        let (last, size) = (levels.len() - 1, [levels[0].width as f32, levels[0].height as f32]);
        let mut places = [[width.splat(0.0); 2]; MOST_TAPS / 2];
        for read in &mut reads[..*count] {
            let lanes = chosen.get::<_, V>(width.0, read.first).simd_gt(0.0);
            let spread = spreads.get(width, read.first);
            let level = spread.level.min(last as i32 as f32);
            let finer = level.floor();
            // Reading one level in all lanes is the fast case.
            let (finer_levels, leader) =
                (finer.to_ints(), lanes.to_bitmask().trailing_zeros() as usize % V::LEN);
            let leader = finer_levels[leader];
            let is_level = !(lanes & finer_levels.simd_ne(leader)).any_true();
            read.has_coarser = (lanes & level.simd_gt(finer)).any_true();
            read.tap_count = spread.tap_count(lanes);
            place_taps(map, spread, size, read.tap_count, &mut places);

            for step in 0..1 + usize::from(read.has_coarser) {
                let [columns, rows, start, stride] = if is_level {
                    describe_one(width, levels[leader as usize + step])
                } else {
                    let level = finer_levels.cast_unsigned() + step as u32;
                    (level << 2).gather4(bytemuck::cast_slice(levels))
                };
                read.storage[step] = reader.storage::<V>(start);
                let section = reader.section(read.storage[step]);
                let size = [V::from_ints(columns.bitcast()), V::from_ints(rows.bitcast())];
                let (start, first_tap) = (start - section.first, place);
                for &[u, v] in &places[..read.tap_count] {
                    let (column, toward_right) = locate(u, size[0], clamp[0], is_nearest);
                    let (row, toward_top) = locate(v, size[1], clamp[1], is_nearest);
                    // The other lanes read the level's first texel, which stays in the cache.
                    let lower =
                        start + V::select_words(lanes, row * stride + column, width.splat_word(0));
                    taps.set(place, lower.min(section.last));
                    taps.set(place + V::LEN, (lower + stride).min(section.last));
                    taps.set(place + 2 * V::LEN, toward_right.to_bits());
                    taps.set(place + 3 * V::LEN, toward_top.to_bits());
                    place += TAP * V::LEN;
                }
                // The first four lie all round the footprint, and so fetch the texels of the rest.
                // Neighbouring lanes mostly share cache lines, so a quarter of them is enough.
                for tap in 0..read.tap_count.min(4) {
                    let rows = taps.lanes(first_tap + tap * TAP * V::LEN, 2 * V::LEN);
                    for pair in 0..V::LEN / 2 {
                        let index = rows[pair % 2 * V::LEN + 2 * pair];
                        prefetch(section.words, index.wrapping_mul(section.unit));
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn blend<V: Floats, const FIRST: usize, const N: usize>(
        &self,
        width @ Width(simd): Width<V>,
        map: &TextureMap,
        reader: TexelReader<FIRST, N>,
        spreads: &Spreads,
        product: &mut [Values],
    ) {
        let (mut rest, last) = (&self.taps.0[..], (map.texture.levels.len() - 1) as i32 as f32);
        let scale = if FIRST == 0 { map.texture.range } else { 1.0 } * (1.0 / 65535.0);
        for read in &self.reads[..self.count] {
            let (spread, mut texels) = (spreads.get(width, read.first), [width.splat(0.0); N]);
            let weights = if read.tap_count > 1 { spread.weights() } else { [width.splat(1.0); 3] };
            for step in 0..1 + usize::from(read.has_coarser) {
                let taps;
                (taps, rest) = rest.split_at(read.tap_count * TAP * V::LEN);
                let (storage, taps) = (read.storage[step], (taps, &weights));
                let Section { words, .. } = reader.section(storage);
                let pairs = inlined(
                    #[inline(always)]
                    |at: &[u32]| V::Bits::gather_pairs(simd, at, words),
                );
                let mut sums = match storage {
                    Storage::Wide => sum(
                        taps,
                        #[inline(always)]
                        |at| {
                            TexelReader::<FIRST, N>::unpack(
                                V::Bits::gather_rows::<2, 1>(simd, at, words)[0],
                            )
                        },
                    ),
                    Storage::Roots if FIRST < 3 => sum(
                        taps,
                        #[inline(always)]
                        |at| TexelReader::<FIRST, N>::roots(pairs(at)),
                    ),
                    Storage::Bytes => sum(
                        taps,
                        #[inline(always)]
                        |at| TexelReader::<FIRST, N>::bytes(pairs(at)),
                    ),
                    _ => sum(
                        taps,
                        #[inline(always)]
                        |at| reader.pair(V::Bits::from_slice(simd, at)),
                    ),
                };
                if storage != Storage::Wide {
                    reader.scale_roots(V::Bits::from_slice(simd, &taps.0[..V::LEN]), &mut sums);
                }
                if step > 0 {
                    let level = spread.level.min(last);
                    for (texel, sum) in texels.iter().zip(&mut sums) {
                        *sum = mix(*texel, *sum, level - level.floor());
                    }
                }
                texels = sums;
            }
            let lanes = self.chosen.get::<_, V>(simd, read.first).simd_gt(0.0);
            for (channel, texel) in product[..N].iter_mut().zip(texels) {
                channel.scale(read.first, lanes.select(texel * scale, width.splat(1.0)));
            }
        }
    }
}

/// The texture coordinates of the first `count` taps, in a map whose finest level has this `size`.
#[inline(always)]
fn place_taps<V: Floats>(
    map: &TextureMap,
    mut spread: Spread<V>,
    size: [f32; 2],
    count: usize,
    places: &mut [[V; 2]; MOST_TAPS / 2],
) {
    let [u, v] = spread.uv;
    if count == 1 {
        return places[0] = wrap(map, [u, v]);
    }
    for side in &mut spread.sides {
        *side = [side[0] / size[0], side[1] / size[1]];
    }
    let mut place_pair = inlined(
        #[inline(always)]
        |tap: usize| {
            let [across, up] = spread.offset(tap);
            places[tap] = wrap(map, [u + across, v + up]);
            places[tap + 2] = wrap(map, [u - across, v - up]);
        },
    );
    place_pair(0);
    place_pair(1);
    if count > 4 {
        place_pair(4);
        place_pair(5);
    }
}

/// The sum of some taps, by the weights of [`Spread::weights`].
#[inline(always)]
fn sum<V: Floats, const N: usize>(
    (taps, weights): (&[u32], &[V; 3]),
    fetch: impl Fn(&[u32]) -> TexelPair<V, N>,
) -> [V; N] {
    let width = weights[0].width();
    let mut sums = [width.splat(0.0); N];
    for (index, tap) in taps.chunks_exact(TAP * V::LEN).enumerate() {
        let part = |k: usize| &tap[k * V::LEN..][..V::LEN];
        let shares = [
            V::from_bits(V::Bits::from_slice(width.0, part(2))),
            V::from_bits(V::Bits::from_slice(width.0, part(3))),
        ];
        let weight = weights[usize::from(index > 0) + usize::from(index > 3)];
        for (sum, texel) in sums.iter_mut().zip(bilinear([fetch(part(0)), fetch(part(1))], shares))
        {
            *sum += texel * weight;
        }
    }
    sums
}
