//! The mean of a texture over a quadrilateral, in closed form, for eight of them at once.
//!
//! A projection keeps lines straight, so a quad on the screen is a quad in the texture too. It is
//! cut into rows of squares. Along one row of texels T₀, T₁, … the texture is a sum of ramps, one
//! that starts at each texel with the change of slope there:
//!
//! ```text
//!      T₁                 T(u) = T₀ + Σ Dₖ · (u − k)₊        Dₖ = Tₖ₊₁ − 2·Tₖ + Tₖ₋₁
//!     /  `-. T₂                                              D₀ = T₁ − T₀
//!   T₀                    ∬ (u − k)₊ du dv = ∮ ½ · (u − k)₊² dv
//! ```
//!
//! The second line is Green's theorem, and along a straight edge its integrand is a polynomial.
//! A square mixes two rows of texels by v, so the same is also found with a factor v. Under
//! `nearest` the ramps are steps, and the integrand is (u − k)₊.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, mask32x8, u32x8};

use crate::base::simd::{Lanes, inlined, splat};
use crate::scene::material::TextureMap;
use crate::scene::texture::Level;
use crate::shade::{Precision, TexelReader};

/// A quad in one level of a map.
#[derive(Clone, Copy)]
pub(super) struct Footprint {
    /// The corners' u and their v, in squares from the one at `first`. None is negative.
    pub corners: [[f32; 4]; 2],
    /// The column and the row of a texel.
    pub first: [f32; 2],
    pub level: Level,
}

/// Eight of those, with a lane for each.
#[derive(Default)]
pub(super) struct Footprints {
    u: [Lanes; 4],
    v: [Lanes; 4],
    first: [Lanes; 2],
    /// The width, height, start and stride.
    level: [[u32; 8]; 4],
}

impl Footprints {
    #[inline(always)]
    pub fn set(&mut self, lane: usize, &Footprint { corners: [u, v], first, level }: &Footprint) {
        for (k, number) in
            [level.width, level.height, level.start, level.stride].into_iter().enumerate()
        {
            (self.u[k][lane], self.v[k][lane], self.level[k][lane]) = (u[k], v[k], number);
        }
        (self.first[0][lane], self.first[1][lane]) = (first[0], first[1]);
    }
}

/// What is found of eight quads. Values are as texels store them, from 0 to 65535.
pub(super) struct Integrals<S: Simd, const N: usize> {
    pub mean: [f32x8<S>; N],
    /// Of the texels that were read, in the channel in which it is greatest.
    pub range: f32x8<S>,
    /// How far rounding may have moved the mean, as a share of that range.
    pub rounding: f32x8<S>,
}

/// The part of an edge within a row of squares, with v from 0 to 1.
#[derive(Clone, Copy)]
struct Segment<S: Simd> {
    u: [f32x8<S>; 2],
    v: [f32x8<S>; 2],
    v_per_u: f32x8<S>,
}

impl<S: Simd> Segment<S> {
    /// The ends of the part that lies beyond u = k, as u − k and v.
    #[inline(always)]
    fn beyond(&self, k: f32) -> ([f32x8<S>; 2], [f32x8<S>; 2]) {
        let (p, q) = (self.u[0] - k, self.u[1] - k);
        let ends = [p.max(0.0), q.max(0.0)];
        (ends, [self.v[0] + (ends[0] - p) * self.v_per_u, self.v[1] + (ends[1] - q) * self.v_per_u])
    }
}

/// Integrates `N` channels, from channel `FIRST` on.
#[inline(always)]
pub(super) fn integrate<S: Simd, const FIRST: usize, const N: usize>(
    simd: S,
    map: &TextureMap,
    quads: &Footprints,
    is_nearest: bool,
) -> Integrals<S, N> {
    let zero = splat(simd, 0.0);
    let (mut u, mut v) = ([zero; 4], [zero; 4]);
    for k in 0..4 {
        (u[k], v[k]) = (quads.u[k].simd_into(simd), quads.v[k].simd_into(simd));
    }
    let (mut u_per_v, mut v_per_u) = ([zero; 4], [zero; 4]);
    for k in 0..4 {
        let (across, up) = (u[(k + 1) % 4] - u[k], v[(k + 1) % 4] - v[k]);
        u_per_v[k] = up.abs().simd_gt(1e-12).select(across / up, zero);
        v_per_u[k] = across.abs().simd_gt(1e-12).select(up / across, zero);
    }
    let extent = inlined(
        #[inline(always)]
        |all: [f32x8<S>; 4]| {
            (all[0].min(all[1]).min(all[2].min(all[3])), all[0].max(all[1]).max(all[2].max(all[3])))
        },
    );
    let ((left, right), (bottom, top)) = (extent(u), extent(v));
    let (last_row, texels) = ((top.ceil() - 1.0).max(0.0), Texels::new(simd, map, quads));

    let (mut sum, mut area, mut widest) = ([zero; N], zero, zero);
    let (mut least, mut most) = ([splat(simd, f32::MAX); N], [zero; N]);
    for row in 0..=last_row.reduce_max() as u32 {
        // A lane that has run out of rows reads its last one again, and adds nothing.
        let (is_open, row) = (last_row.simd_ge(row as f32), last_row.min(row as f32));
        let (mut segments, first_column, last_column) = clip_to_row(u, v, u_per_v, v_per_u, row);
        // Most rows meet only two of the four edges, and mostly the same two in every lane.
        let mut count = 0;
        for k in 0..4 {
            segments[count] = segments[k];
            count += usize::from(segments[k].v[0].simd_ne(segments[k].v[1]).any_true());
        }
        let segments = &mut segments[..count];
        let (mut row_area, mut row_moment) = (zero, zero);
        for Segment { u, v, .. } in &mut *segments {
            *u = [u[0] - first_column, u[1] - first_column];
            let height = v[1] - v[0];
            row_area += height * (u[0] + u[1]) * 0.5;
            row_moment +=
                height * ((u[0] + u[1]) * (v[0] + v[1]) + u[0] * v[0] + u[1] * v[1]) * (1.0 / 6.0);
        }
        // Under `nearest` a square has one texel, and otherwise it has another to each side.
        let beyond = if is_nearest { 0.0 } else { 1.0 };
        let rows = [texels.row(row), texels.row(row + beyond)];
        let last_texel = last_column - first_column + beyond;
        widest = widest.max(last_texel);

        let [mut before, mut spare] =
            texels.read::<FIRST, N>(rows, first_column, last_texel.simd_ge(1.0));
        let (mut slopes, mut row_sum) = ([[zero; 2]; N], [zero; N]);
        for (c, [lower, upper]) in before.into_iter().enumerate() {
            row_sum[c] = lower * row_area + (upper - lower) * row_moment;
            (least[c], most[c]) = (least[c].min(lower.min(upper)), most[c].max(lower.max(upper)));
        }
        for k in 0..last_texel.reduce_max() as u32 {
            let (whole, upper_part) = if is_nearest {
                (step_integral(simd, segments, k as f32 + 1.0), zero)
            } else {
                ramp_integrals(simd, segments, k as f32)
            };
            // A load brings two columns, so only every other one is read.
            let mut next = spare;
            if k % 2 == 1 {
                let (offset, has_more) =
                    (last_texel.min(k as f32 + 1.0), last_texel.simd_ge(k as f32 + 2.0));
                [next, spare] = texels.read::<FIRST, N>(rows, first_column + offset, has_more);
            }
            for (c, [lower, upper]) in next.into_iter().enumerate() {
                let slope = [lower - before[c][0], upper - before[c][1]];
                let change = [slope[0] - slopes[c][0], slope[1] - slopes[c][1]];
                row_sum[c] += change[0] * whole + (change[1] - change[0]) * upper_part;
                slopes[c] = if is_nearest { [zero; 2] } else { slope };
                (least[c], most[c]) =
                    (least[c].min(lower.min(upper)), most[c].max(lower.max(upper)));
            }
            before = next;
        }
        area += is_open.select(row_area, zero);
        for (sum, part) in sum.iter_mut().zip(row_sum) {
            *sum += is_open.select(part, zero);
        }
    }

    // A quad with no area in the texture gets some value in range, and the whole range for its error.
    let area = area.abs().max(1e-20).copysign(area);
    let (mut mean, mut range) = (sum, zero);
    for c in 0..N {
        mean[c] = (sum[c] / area).max(least[c]).min(most[c]);
        range = range.max(most[c] - least[c]);
    }
    // Each ramp's integral is rounded, and so is each corner. The errors of the ramps add as noise.
    let (height, girth) = (top - bottom, right - left + top - bottom);
    let ramps = widest * widest * widest.sqrt() * height.min(height.sqrt());
    let rounding = ((ramps + (girth + 1.0) * girth + 1e-12) * f32::EPSILON / area.abs()).min(1.0);
    Integrals { mean, range, rounding }
}

/// The quads' edges within a row of squares, and the first and the last square that they reach.
#[inline(always)]
fn clip_to_row<S: Simd>(
    u: [f32x8<S>; 4],
    v: [f32x8<S>; 4],
    u_per_v: [f32x8<S>; 4],
    v_per_u: [f32x8<S>; 4],
    row: f32x8<S>,
) -> ([Segment<S>; 4], f32x8<S>, f32x8<S>) {
    let zero = splat(row.simd, 0.0);
    let (mut left, mut right) = (splat(row.simd, f32::MAX), zero);
    let mut segments = [Segment { u: [zero; 2], v: [zero; 2], v_per_u: zero }; 4];
    for (k, segment) in segments.iter_mut().enumerate() {
        let (across, up) = ([u[k], u[(k + 1) % 4]], [v[k] - row, v[(k + 1) % 4] - row]);
        let (low, high) = (across[0].min(across[1]), across[0].max(across[1]));
        let is_in_row = up[0].max(up[1]).simd_ge(0.0) & up[0].min(up[1]).simd_le(1.0);
        for end in 0..2 {
            segment.v[end] = up[end].max(0.0).min(1.0);
            segment.u[end] =
                (across[end] + (segment.v[end] - up[end]) * u_per_v[k]).max(low).min(high);
        }
        segment.v_per_u = is_in_row.select(v_per_u[k], zero);
        left = is_in_row.select(left.min(segment.u[0].min(segment.u[1])), left);
        right = is_in_row.select(right.max(segment.u[0].max(segment.u[1])), right);
    }
    let first = left.min(right).floor();
    (segments, first, (right.ceil() - 1.0).max(first))
}

/// ∮ ½·(u − k)₊² dv, and the same with a factor v.
#[inline(always)]
fn ramp_integrals<S: Simd>(simd: S, segments: &[Segment<S>], k: f32) -> (f32x8<S>, f32x8<S>) {
    let zero = splat(simd, 0.0);
    let (mut whole, mut upper) = (zero, zero);
    for segment in segments {
        let ([p, q], [from, to]) = segment.beyond(k);
        let (height, both, pp, qq) = (to - from, (p + q) * (p + q), p * p, q * q);
        whole += height * (both + pp + qq);
        upper += height * ((from + to) * both * 0.5 + (from * pp + to * qq));
    }
    (whole * (1.0 / 12.0), upper * (1.0 / 12.0))
}

/// ∮ (u − k)₊ dv.
#[inline(always)]
fn step_integral<S: Simd>(simd: S, segments: &[Segment<S>], k: f32) -> f32x8<S> {
    let mut sum = splat(simd, 0.0);
    for segment in segments {
        let ([p, q], [from, to]) = segment.beyond(k);
        sum += (to - from) * (p + q);
    }
    sum * 0.5
}

/// Reads texels by their offsets from each lane's first.
struct Texels<'a, S: Simd> {
    map: &'a TextureMap,
    first: [f32x8<S>; 2],
    size: [f32x8<S>; 2],
    per_size: [f32x8<S>; 2],
    start: u32x8<S>,
    stride: u32x8<S>,
}

impl<'a, S: Simd> Texels<'a, S> {
    #[inline(always)]
    fn new(simd: S, map: &'a TextureMap, Footprints { first, level, .. }: &Footprints) -> Self {
        let size: [[i32; 8]; 2] = bytemuck::cast([level[0], level[1]]);
        let size: [f32x8<S>; 2] = [
            i32x8::simd_from(simd, size[0]).to_float(),
            i32x8::simd_from(simd, size[1]).to_float(),
        ];
        let (one, stride) = (splat(simd, 1.0), u32x8::simd_from(simd, level[3]));
        Self {
            map,
            first: [first[0].simd_into(simd), first[1].simd_into(simd)],
            size,
            per_size: [one / size[0], one / size[1]],
            // Past the level's border.
            start: u32x8::simd_from(simd, level[2]) + stride + 1,
            stride,
        }
    }

    #[inline(always)]
    fn wrapped(&self, axis: usize, offset: f32x8<S>) -> u32x8<S> {
        let (at, size) = (self.first[axis] + offset, self.size[axis]);
        let within = if self.map.clamp[axis] {
            at.max(0.0).min(size - 1.0)
        } else {
            at - ((at + 0.5) * self.per_size[axis]).floor() * size
        };
        within.to_int::<i32x8<S>>().bitcast()
    }

    /// Where a row starts.
    #[inline(always)]
    fn row(&self, offset: f32x8<S>) -> u32x8<S> {
        self.start + self.wrapped(1, offset) * self.stride
    }

    /// A column of two rows, and the next in the lanes that want it. The others get the first again.
    #[inline(always)]
    fn read<const FIRST: usize, const N: usize>(
        &self,
        rows: [u32x8<S>; 2],
        offset: f32x8<S>,
        mut wants_next: mask32x8<S>,
    ) -> [TexelColumn<S, N>; 2] {
        let column = self.wrapped(0, offset);
        if self.map.clamp[0] {
            let at = self.first[0] + offset;
            wants_next &= at.simd_ge(0.0) & at.simd_lt(self.size[0] - 1.0);
        }
        let reader = TexelReader::<FIRST, N>::new(&self.map.texture, Precision::Exact);
        let lower = reader.pair::<f32x8<S>>(rows[0] + column);
        let upper = reader.pair::<f32x8<S>>(rows[1] + column);
        let mut columns = [[[offset; 2]; N]; 2];
        for c in 0..N {
            columns[0][c] = [lower[0][c], upper[0][c]];
            columns[1][c] = [
                wants_next.select(lower[1][c], lower[0][c]),
                wants_next.select(upper[1][c], upper[0][c]),
            ];
        }
        columns
    }
}

/// For each channel, the lower texel and the upper.
type TexelColumn<S, const N: usize> = [[f32x8<S>; 2]; N];
