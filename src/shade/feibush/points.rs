//! Under magnification: bilinear points on a grid over the footprint, none more than a texel apart.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8, u32x8};

use super::{Estimate, FilterFootprint, Lookup, Mean, Pass, dot, on_face, table_weight};
use crate::base::simd::{LANES, exp2, log2, ramp, splat};
use crate::filter::TEXEL_TABLE_SIDE;
use crate::scene::material::TextureMap;
use crate::shade::sampler::{TexelQuad, describe, wrap};
use crate::shade::{Precision, TexelReader};

/// The most points along one side of the grid, which bounds the cost. A longer footprint is read
/// from a mipmap level.
const MOST_POINTS: f32 = 256.0;

/// With this many points along a side, there is no gain in having more than one to a texel.
const ENOUGH: f32 = 4.0;

/// A point with less than this share of the centre's weight, about 1/255, is not read.
const FAINT: f32 = 4e-3;

/// Over a square footprint that spans less of a texel than this, the texture is nearly linear, so
/// one point gives its mean.
const LINEAR: f32 = 1.0 / 4.0;

/// The weighted mean of bilinear samples on a grid.
#[inline(always)]
pub(super) fn interpolate<S: Simd, const FIRST: usize, const N: usize>(
    map: &TextureMap,
    lookup: &Lookup<S>,
    pass: Pass,
    wanted: mask32x8<S>,
) -> Estimate<S, N> {
    let (simd, levels) = (lookup.q[0].simd, &map.texture.levels);
    let (zero, footprint, radius) = (splat(simd, 0.0), lookup.footprint, lookup.filter.radius);
    // A smooth filter has no border of its own for the points to miss.
    let fineness = pass.fineness();
    let sharp = if lookup.filter.shape.is_some() { 1.0 } else { fineness };
    let size = [levels[0].width as f32, levels[0].height as f32];
    // The footprint's two sides, in texels.
    let mut lengths = [zero; 2];
    for (length, [u, v]) in lengths.iter_mut().zip([footprint.across, footprint.down]) {
        let texels = (u.abs() * size[0]).max(v.abs() * size[1]);
        *length = wanted.select((texels * (2.0 * radius)).min(1e9), zero);
    }
    let longer = lengths[0].max(lengths[1]);
    let (mut level, mut per_texel) = (zero, splat(simd, 1.0));
    if longer.simd_gt(MOST_POINTS).any_true() {
        level = log2((longer * (1.0 / MOST_POINTS)).max(1.0)).ceil().min((levels.len() - 1) as f32);
        per_texel = exp2(-level);
    }

    let fewest = (2.0 * radius * fineness / lookup.filter.widest_gap()).ceil();
    let mut spans = [(lengths[0] * per_texel).reduce_max(), (lengths[1] * per_texel).reduce_max()];
    if spans[0].min(spans[1]) > fewest {
        // At a glancing angle both sides of the footprint lie along nearly one line of texels.
        // The points along the longer side already cover that line; the other need only cross it.
        let longer = usize::from(spans[1] > spans[0]);
        let (across, down) = (footprint.across, footprint.down);
        let area = (across[0] * down[1] - across[1] * down[0]).abs() * (size[0] * size[1]);
        let length = lengths[longer].max(1e-9);
        let width = wanted.select(area * (4.0 * radius * radius) * per_texel / length, zero);
        let overlap = 1.5 * fewest * spans[1 - longer] / spans[longer];
        spans[1 - longer] = spans[1 - longer].min(width.reduce_max().max(overlap));
    }
    let count = |span: f32| {
        let is_linear = span * sharp < LINEAR && lookup.filter.shape.is_none();
        if is_linear {
            1.0
        } else {
            (span * sharp).min(span.max(ENOUGH)).ceil().min(MOST_POINTS).max(fewest)
        }
    };
    let counts = [count(spans[0]), count(spans[1])];
    let level = describe(map, level);
    let gaps = counts.map(|count| 2.0 * radius / count);
    let edges = lookup.soft_edges([[splat(simd, gaps[0]), zero], [zero, splat(simd, gaps[1])]]);

    let faintest =
        FAINT * lookup.filter.shape.map_or(1.0, |shape| shape.texel_weight(0.0, 0.0).abs());
    let mut mean = Mean::new(simd, lookup.filter);
    let reader = TexelReader::<FIRST, N>::new(&map.texture, Precision::Exact);
    // In the fine pass a row is all the points, eight at a time.
    let steps = match pass {
        Pass::First => counts,
        Pass::Fine => [(counts[0] * counts[1] / LANES as f32).ceil(), 1.0],
    };
    for row in 0..steps[1] as u32 {
        for column in 0..steps[0] as u32 {
            let (at, mut weight);
            if pass == Pass::First {
                let (x, y) = (
                    (column as f32 + 0.5) * gaps[0] - radius,
                    (row as f32 + 0.5) * gaps[1] - radius,
                );
                let own = lookup
                    .filter
                    .shape
                    .map_or(1.0, |shape| shape.texel_weight(x / radius, y / radius));
                if own.abs() < faintest {
                    continue;
                }
                (at, weight) = ([splat(simd, x), splat(simd, y)], splat(simd, own));
            } else {
                (at, weight) = eight_points(simd, lookup.filter, column, counts, faintest);
            }
            let d = [lookup.centre[0] + at[0], lookup.centre[1] + at[1]];
            if let Some(edges) = &edges {
                weight *= on_face(edges, d);
            }
            if (weight.simd_ne(0.0) & wanted).any_true() {
                mean.add(weight, read(map, reader, lookup, level, d));
            }
        }
    }
    let mut mean = mean.finish(pass);
    let found = mean.found;
    if (wanted & !found).any_true() {
        // No point falls on a face this small, or this far from the footprint's centre.
        for (value, own) in mean.value.iter_mut().zip(read(map, reader, lookup, level, [zero; 2])) {
            *value = found.select(*value, own);
        }
    }
    mean
}

/// The offsets and the weights of one run of points, counted row by row through a grid.
#[inline(always)]
fn eight_points<S: Simd>(
    simd: S,
    filter: FilterFootprint,
    run: u32,
    [columns, rows]: [f32; 2],
    faintest: f32,
) -> ([f32x8<S>; 2], f32x8<S>) {
    let index = ramp(simd) + (run as f32 * LANES as f32 + 0.5);
    let row = (index / columns).floor();
    // From −1 to 1 across the footprint.
    let [x, y] =
        [(index - row * columns) * (2.0 / columns) - 1.0, (row + 0.5) * (2.0 / rows) - 1.0];
    let last = (TEXEL_TABLE_SIDE - 1) as f32;
    let weight = match filter.shape {
        Some(shape) => table_weight(shape, [x * last, y * last]),
        None => splat(simd, 1.0),
    };
    let is_read = row.simd_lt(rows) & weight.abs().simd_ge(faintest);
    ([x * filter.radius, y * filter.radius], is_read.select(weight, splat(simd, 0.0)))
}

/// A bilinear sample at the step `d` on the screen, clamped to the face's range of (u, v).
#[inline(always)]
fn read<S: Simd, const FIRST: usize, const N: usize>(
    map: &TextureMap,
    reader: TexelReader<FIRST, N>,
    lookup: &Lookup<S>,
    level: [u32x8<S>; 4],
    d: [f32x8<S>; 2],
) -> [f32x8<S>; N] {
    let footprint = lookup.footprint;
    let scale = splat(d[0].simd, 1.0) / (dot(lookup.q, d) + 1.0).max(1e-3);
    let mut uv = footprint.uv;
    for (k, at) in uv.iter_mut().enumerate() {
        *at += dot([footprint.across[k], footprint.down[k]], d) * scale;
        *at = at.max(lookup.range[2 * k]).min(lookup.range[2 * k + 1]);
    }
    TexelQuad::new(map, level, wrap(map.clamp, uv), map.is_nearest).blend(
        #[inline(always)]
        |index| reader.exact_pair(index),
    )
}
