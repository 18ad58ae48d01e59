//! The mean of a texture over a quadrilateral, in closed form, for one in each lane.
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

use crate::base::simd::{Floats, Width};
use crate::scene::material::TextureMap;
use crate::shade::{Precision, TexelReader};

/// A quad in each lane, in one level of a map.
pub(super) struct Footprints<V: Floats> {
    /// The corners, in squares from the one at `first`. None is negative.
    pub u: [V; 4],
    pub v: [V; 4],
    /// The column and the row of a texel.
    pub first: [V; 2],
    /// The width, height, start and stride.
    pub level: [V::Bits; 4],
}

/// What is found of those quads. Values are as texels store them, from 0 to 65535.
pub(super) struct Integrals<V: Floats, const N: usize> {
    pub mean: [V; N],
    /// Of the texels that were read, in the channel in which it is greatest.
    pub range: V,
    /// How far rounding may have moved the mean, as a share of that range.
    pub rounding: V,
}

/// The part of an edge within a row of squares, with v from 0 to 1.
#[derive(Clone, Copy)]
struct Segment<V: Floats> {
    u: [V; 2],
    v: [V; 2],
    v_per_u: V,
}

impl<V: Floats> Segment<V> {
    /// The ends of the part that lies beyond u = k, as u − k and v.
    #[inline(always)]
    fn beyond(&self, k: f32) -> ([V; 2], [V; 2]) {
        let (p, q) = (self.u[0] - k, self.u[1] - k);
        let ends = [p.max(0.0), q.max(0.0)];
        (ends, [self.v[0] + (ends[0] - p) * self.v_per_u, self.v[1] + (ends[1] - q) * self.v_per_u])
    }
}

/// Integrates `N` channels, from channel `FIRST` on.
#[inline(always)]
pub(super) fn integrate<V: Floats, const FIRST: usize, const N: usize>(
    map: &TextureMap,
    quads: &Footprints<V>,
    is_nearest: bool,
) -> Integrals<V, N> {
    let (u, v, width) = (quads.u, quads.v, quads.u[0].width());
    let zero = width.splat(0.0);
    let (mut u_per_v, mut v_per_u) = ([zero; 4], [zero; 4]);
    for k in 0..4 {
        let (across, up) = (u[(k + 1) % 4] - u[k], v[(k + 1) % 4] - v[k]);
        u_per_v[k] = up.abs().simd_gt(1e-12).select(across / up, zero);
        v_per_u[k] = across.abs().simd_gt(1e-12).select(up / across, zero);
    }
    let ([left, right], [bottom, top]) = (extremes(u), extremes(v));
    let (last_row, texels) = ((top.ceil() - 1.0).max(0.0), Texels::<V, FIRST, N>::new(map, quads));

    let (mut sum, mut area, mut widest) = ([zero; N], zero, zero);
    let (mut least, mut most) = ([width.splat(f32::MAX); N], [zero; N]);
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
            texels.read(rows, first_column, last_texel.simd_ge(1.0));
        let (mut slopes, mut row_sum) = ([[zero; 2]; N], [zero; N]);
        for (c, [lower, upper]) in before.into_iter().enumerate() {
            row_sum[c] = lower * row_area + (upper - lower) * row_moment;
            (least[c], most[c]) = (least[c].min(lower.min(upper)), most[c].max(lower.max(upper)));
        }
        for k in 0..last_texel.reduce_max() as u32 {
            let (whole, upper_part) = if is_nearest {
                (step_integral(width, segments, k as f32 + 1.0), zero)
            } else {
                ramp_integrals(width, segments, k as f32)
            };
            // A load brings two columns, so only every other one is read.
            let mut next = spare;
            if k % 2 == 1 {
                let (offset, has_more) =
                    (last_texel.min(k as f32 + 1.0), last_texel.simd_ge(k as f32 + 2.0));
                [next, spare] = texels.read(rows, first_column + offset, has_more);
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

/// The least and the greatest of four.
#[inline(always)]
pub(super) fn extremes<V: Floats>([a, b, c, d]: [V; 4]) -> [V; 2] {
    [a.min(b).min(c.min(d)), a.max(b).max(c.max(d))]
}

/// The quads' edges within a row of squares, and the first and the last square that they reach.
#[inline(always)]
fn clip_to_row<V: Floats>(
    u: [V; 4],
    v: [V; 4],
    u_per_v: [V; 4],
    v_per_u: [V; 4],
    row: V,
) -> ([Segment<V>; 4], V, V) {
    let zero = row.width().splat(0.0);
    let (mut left, mut right) = (row.width().splat(f32::MAX), zero);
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
fn ramp_integrals<V: Floats>(width: Width<V>, segments: &[Segment<V>], k: f32) -> (V, V) {
    let zero = width.splat(0.0);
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
fn step_integral<V: Floats>(width: Width<V>, segments: &[Segment<V>], k: f32) -> V {
    let mut sum = width.splat(0.0);
    for segment in segments {
        let ([p, q], [from, to]) = segment.beyond(k);
        sum += (to - from) * (p + q);
    }
    sum * 0.5
}

/// Reads texels by their offsets from each lane's first.
struct Texels<'a, V: Floats, const FIRST: usize, const N: usize> {
    reader: TexelReader<'a, FIRST, N>,
    clamp: [bool; 2],
    first: [V; 2],
    size: [V; 2],
    per_size: [V; 2],
    start: V::Bits,
    stride: V::Bits,
}

impl<'a, V: Floats, const FIRST: usize, const N: usize> Texels<'a, V, FIRST, N> {
    #[inline(always)]
    fn new(map: &'a TextureMap, quads: &Footprints<V>) -> Self {
        let [columns, rows, start, stride] = quads.level;
        let size = [V::from_ints(columns.bitcast()), V::from_ints(rows.bitcast())];
        Self {
            reader: TexelReader::new(&map.texture, Precision::Exact),
            clamp: map.clamp,
            first: quads.first,
            size,
            per_size: [size[0].recip(), size[1].recip()],
            // Past the level's border.
            start: start + stride + 1,
            stride,
        }
    }

    #[inline(always)]
    fn wrapped(&self, axis: usize, offset: V) -> V::Bits {
        let (at, size) = (self.first[axis] + offset, self.size[axis]);
        let within = if self.clamp[axis] {
            at.max(0.0).min(size - 1.0)
        } else {
            at - ((at + 0.5) * self.per_size[axis]).floor() * size
        };
        within.to_ints().bitcast()
    }

    /// Where a row starts.
    #[inline(always)]
    fn row(&self, offset: V) -> V::Bits {
        self.start + self.wrapped(1, offset) * self.stride
    }

    /// A column of two rows, and the next in the lanes that want it. The others get the first again.
    #[inline(always)]
    fn read(&self, rows: [V::Bits; 2], offset: V, mut wants_next: V::Mask) -> [TexelColumn<V, N>; 2] {
        let column = self.wrapped(0, offset);
        if self.clamp[0] {
            let at = self.first[0] + offset;
            wants_next &= at.simd_ge(0.0) & at.simd_lt(self.size[0] - 1.0);
        }
        let lower = self.reader.exact_pair::<V>(rows[0] + column);
        let upper = self.reader.exact_pair::<V>(rows[1] + column);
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
type TexelColumn<V, const N: usize> = [[V; 2]; N];
