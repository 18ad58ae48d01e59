//! The mean of a texture over a quadrilateral, in closed form, with one quad in each lane.
//!
//! A projection keeps lines straight, so a quad on the screen is a quad in the texture too. The
//! quad is cut into rows of squares. Along one row of texels T₀, T₁, … the texture is a sum of
//! ramps: at each texel a ramp starts, whose slope Dₖ is the texture's change of slope there.
//!
//! ```text
//!      T₁                 T(u) = T₀ + Σ Dₖ · (u − k)₊        Dₖ = Tₖ₊₁ − 2·Tₖ + Tₖ₋₁
//!     /  `-. T₂                                              D₀ = T₁ − T₀
//!   T₀                    ∬ (u − k)₊ du dv = ∮ ½ · (u − k)₊² dv
//! ```
//!
//! Here (x)₊ is max(x, 0). The last equation is Green's theorem, and along a straight edge its
//! integrand is a polynomial. A square blends two rows of texels by v, so each integral is also
//! found with a factor v. Under `nearest` the ramps are steps, and the integrand is (u − k)₊.
//!
//! Summing by parts gives each texel one weight for all channels: the second difference, over k, of
//! the ramps' integrals. A wide filter also needs the texture's moments, which are the same sums
//! with a further factor: u, v, u², u·v or v².

use fearless_simd::prelude::*;

use super::mean::MOMENTS;
use crate::base::simd::{Floats, MOST_LANES, Width};
use crate::scene::material::TextureMap;
use crate::shade::{Precision, TexelReader, wrap_texel};

pub(super) const WITH_MOMENTS: usize = 1 + MOMENTS;

/// A quad in each lane, in one level of a map.
pub(super) struct Footprints<V: Floats> {
    /// The corners, in squares from `first`. None is negative.
    pub u: [V; 4],
    pub v: [V; 4],
    /// The column and the row of a texel.
    pub first: [V; 2],
    /// The mipmap level's width, height, start and stride.
    pub level: [V::Bits; 4],
}

/// The result of [`integrate`]. Values are in the texels' own units, with 65535 for one.
pub(super) struct Integrals<V: Floats, const N: usize> {
    pub mean: [V; N],
    /// The [moments](super::mean::Moments) along u and v, if they were asked for.
    pub moments: [[V; N]; MOMENTS],
    /// With the moments, a bound on the variance of any channel. Blending texels only lowers theirs.
    pub variance: V,
    /// The least and the greatest texel that was read, in the first channel.
    pub extremes: [V; 2],
    /// The greatest texel less the least, in the channel where that difference is largest.
    pub range: V,
    /// How far rounding may have moved the mean, as a fraction of `range`.
    pub rounding: V,
}

/// The part of an edge within a row of squares, with v from 0 to 1.
#[derive(Clone, Copy)]
struct Segment<V: Floats> {
    /// The u of the left end and of the right end.
    u: [V; 2],
    /// One over the width: huge, but finite, for an upright segment.
    per_width: V,
    /// The change of v along the segment, in the outline's direction.
    height: V,
    /// The v of the right end, and that v minus the left end's.
    v: V,
    rise: V,
}

impl<V: Floats> Segment<V> {
    /// The part of the segment beyond u = k: its ends, as u − k, and its fraction of the segment.
    #[inline(always)]
    fn beyond(&self, k: V) -> ([V; 2], V) {
        let ends = [(self.u[0] - k).max(0.0), (self.u[1] - k).max(0.0)];
        (ends, (ends[1] * self.per_width).min(1.0))
    }
}

/// Integrates `N` channels, from channel `FIRST` on. `IS_FLOAT` must match the texture. `M` is one
/// for the mean alone, and [`WITH_MOMENTS`] for the moments too.
#[inline(always)]
pub(super) fn integrate<
    V: Floats,
    const FIRST: usize,
    const N: usize,
    const IS_FLOAT: bool,
    const M: usize,
>(
    map: &TextureMap,
    quads: &Footprints<V>,
    is_nearest: bool,
) -> Integrals<V, N> {
    let (u, v, width) = (quads.u, quads.v, quads.u[0].width());
    let zero = width.splat(0.0);
    let mut u_per_v = [zero; 4];
    for k in 0..4 {
        let (across, up) = (u[(k + 1) % 4] - u[k], v[(k + 1) % 4] - v[k]);
        u_per_v[k] = up.abs().simd_gt(1e-12).select(across / up, zero);
    }
    let ([left, right], [bottom, top]) = (extremes(u), extremes(v));
    let (last_row, texels) = ((top.ceil() - 1.0).max(0.0), Texels::<V, FIRST, N>::new(map, quads));
    // A bilinear square also reads the next column and the next row of texels.
    let beyond = if is_nearest { 0.0 } else { 1.0 };

    let (mut sum, mut area, mut widest) = ([[zero; M]; N], [zero; M], zero);
    let mut bounds = Bounds::new(width);
    // With moments, the first texel is taken from all the others, so that they keep their precision.
    let (mut pivot, mut squares) = ([zero; N], [zero; N]);
    for row in 0..=last_row.reduce_max() as i32 {
        let is_first_row = row == 0;
        // A lane that has run out of rows reads its last one again, and adds nothing.
        let (is_open, row) = (last_row.simd_ge(row as f32), last_row.min(row as f32));
        let (segments, [first_column, last_column]) = clip_to_row(u, v, u_per_v, row);
        let whole_row: [[V; 2]; M] = integrals(&segments, zero, STEP);
        let rows = [texels.row(row), texels.row(row + beyond)];
        let next_row = texels.row(row + 2.0);
        let last_texel = last_column - first_column + beyond;
        widest = widest.max(last_texel);

        // A texel's weight is the difference of two `step`s. A bilinear `step` is itself the
        // difference of two `ramp`s. Each is a pair: the plain integral, and the one with v.
        let (mut step, mut ramp, mut row_sum) = (whole_row, whole_row, [[zero; N]; M]);
        if !is_nearest {
            ramp = integrals(&segments, zero, RAMP);
        }
        let (mut k, most) = (zero, last_texel.reduce_max() as i32);
        for turn in 0..=most / 2 {
            // Each load brings two columns of texels.
            let offset = first_column + last_texel.min(k);
            let (indices, wants_next) = texels.locate(rows, offset, last_texel.simd_gt(k));
            // Four turns read one cache line, so prefetch the line that the next row will need.
            if turn % 4 == 0 {
                texels.reader.prefetch::<V>(next_row + texels.wrapped(0, offset + 1.0));
            }
            let ahead = [k + 1.0, k + 2.0];
            // Nothing lies beyond a row's last square.
            let mut found = [[[zero; 2]; M]; 2];
            for next in 0..2 {
                if 2 * turn + next as i32 + i32::from(!is_nearest) < most {
                    found[next] = match is_nearest {
                        true => integrals(&segments, ahead[next], STEP),
                        false => integrals(&segments, ahead[next], RAMP),
                    };
                }
            }
            let mut columns = texels.read::<IS_FLOAT>(&indices, wants_next, &mut bounds);
            for c in (0..N).filter(|_| M > 1) {
                if is_first_row && turn == 0 {
                    pivot[c] = columns[0][c][0];
                }
                for column in &mut columns {
                    column[c] = [column[c][0] - pivot[c], column[c][1] - pivot[c]];
                }
            }
            for (column, nexts) in columns.iter().zip(&found) {
                for (m, &next) in nexts.iter().enumerate() {
                    let next_step = if is_nearest {
                        next
                    } else {
                        [ramp[m][0] - next[0], ramp[m][1] - next[1]]
                    };
                    let of_upper = step[m][1] - next_step[1];
                    let of_lower = (step[m][0] - next_step[0]) - of_upper;
                    for (c, &[lower, upper]) in column.iter().enumerate() {
                        let (of_lower, of_upper) = (lower * of_lower, upper * of_upper);
                        row_sum[m][c] += of_lower + of_upper;
                        if M > 1 && m == 0 {
                            squares[c] += is_open.select(lower * of_lower + upper * of_upper, zero);
                        }
                    }
                    (step[m], ramp[m]) = (next_step, next);
                }
            }
            k = ahead[1];
        }
        // A row's moments are about its own first square.
        add_shifted(&mut area, &whole_row, 0, [first_column, row], is_open);
        for (c, sum) in sum.iter_mut().enumerate() {
            add_shifted(sum, &row_sum, c, [first_column, row], is_open);
        }
    }

    // A quad with no area in the texture gets a value in range, and the whole range as its error.
    let (of_one, area) = (area, area[0].abs().max(1e-20).copysign(area[0]));
    let [least, most] =
        if IS_FLOAT { bounds.floats } else { TexelReader::<FIRST, N>::unpack::<V>(bounds.words()) };
    let (mut mean, mut moments) = ([zero; N], [[zero; N]; MOMENTS]);
    let (mut range, mut variance) = (zero, zero);
    for c in 0..N {
        let from_pivot = sum[c][0] / area;
        mean[c] = (from_pivot + pivot[c]).max(least[c]).min(most[c]);
        range = range.max(most[c] - least[c]);
        if M > 1 {
            let mut own = [zero; WITH_MOMENTS];
            for m in 1..M {
                own[m] = (sum[c][m] - of_one[m] * from_pivot) / area;
            }
            let central = shifted(own, [-of_one[1] / area, -of_one[2] / area]);
            moments.iter_mut().zip(&central[1..]).for_each(|(moment, &own)| moment[c] = own);
            variance = variance.max(squares[c] / area - from_pivot * from_pivot);
        }
    }
    // Each corner and each ramp's integral is rounded. The ramps' errors add as random noise.
    let (height, girth) = (top - bottom, right - left + top - bottom);
    let ramps = widest * widest * widest.sqrt() * height.min(height.sqrt());
    let rounding = ((ramps + (girth + 1.0) * girth + 1e-12) * f32::EPSILON / area.abs()).min(1.0);
    let variance = variance + range * range * rounding * 3.0;
    Integrals { mean, moments, variance, extremes: [least[0], most[0]], range, rounding }
}

/// From the integrals of a function times 1, u, v, u², u·v and v², those with (u + a) and (v + b).
#[inline(always)]
fn shifted<V: Floats>(
    [one, u, v, uu, uv, vv]: [V; WITH_MOMENTS],
    [a, b]: [V; 2],
) -> [V; WITH_MOMENTS] {
    let (new_u, new_v) = (u + one * a, v + one * b);
    [one, new_u, new_v, uu + (u + new_u) * a, uv + v * a + new_u * b, vv + (v + new_v) * b]
}

/// Adds one column of `parts`, [`shifted`], to `sums` in the lanes that are open.
#[inline(always)]
fn add_shifted<V: Floats, const N: usize, const M: usize>(
    sums: &mut [V; M],
    parts: &[[V; N]; M],
    column: usize,
    shift: [V; 2],
    is_open: V::Mask,
) {
    let zero = shift[0].width().splat(0.0);
    let mut own = [zero; WITH_MOMENTS];
    own.iter_mut().zip(parts).for_each(|(own, part)| *own = part[column]);
    for (sum, &part) in sums.iter_mut().zip(&shifted(own, shift)) {
        *sum += is_open.select(part, zero);
    }
}

#[inline(always)]
pub(super) fn extremes<V: Floats>([a, b, c, d]: [V; 4]) -> [V; 2] {
    [a.min(b).min(c.min(d)), a.max(b).max(c.max(d))]
}

/// Each quad's edges within a row of squares, and the first and last square that the quad touches
/// there. The segments' u is counted from that first square.
#[inline(always)]
fn clip_to_row<V: Floats>(
    u: [V; 4],
    v: [V; 4],
    u_per_v: [V; 4],
    row: V,
) -> ([Segment<V>; 4], [V; 2]) {
    let zero = row.width().splat(0.0);
    let (mut left, mut right) = (row.width().splat(f32::MAX), zero);
    let mut segments =
        [Segment { u: [zero; 2], per_width: zero, height: zero, v: zero, rise: zero }; 4];
    for (k, segment) in segments.iter_mut().enumerate() {
        let (across, up) = ([u[k], u[(k + 1) % 4]], [v[k] - row, v[(k + 1) % 4] - row]);
        let (low, high) = (across[0].min(across[1]), across[0].max(across[1]));
        let is_in_row = up[0].max(up[1]).simd_ge(0.0) & up[0].min(up[1]).simd_le(1.0);
        let (mut u, mut v) = ([zero; 2], [zero; 2]);
        for end in 0..2 {
            v[end] = up[end].max(0.0).min(1.0);
            u[end] = (across[end] + (v[end] - up[end]) * u_per_v[k]).max(low).min(high);
        }
        let (is_rightward, height) = (u[1].simd_ge(u[0]), v[1] - v[0]);
        *segment = Segment {
            u: [u[0].min(u[1]), u[0].max(u[1])],
            per_width: (u[1] - u[0]).abs().max(1e-20).recip(),
            height,
            v: is_rightward.select(v[1], v[0]),
            rise: is_rightward.select(height, -height),
        };
        left = is_in_row.select(left.min(segment.u[0]), left);
        right = is_in_row.select(right.max(segment.u[1]), right);
    }
    let first = left.min(right).floor();
    for Segment { u, .. } in &mut segments {
        *u = [u[0] - first, u[1] - first];
    }
    (segments, [first, (right.ceil() - 1.0).max(first)])
}

/// What [`integrals`] integrates: a step up to one at u = k, or the ramp (u − k)₊.
const STEP: usize = 0;
const RAMP: usize = 1;

/// Gauss–Legendre points on 0–1 with their weights, which are exact to degree five.
const GAUSS_3: [(f32, f32); 3] =
    [(0.112_701_67, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.887_298_35, 5.0 / 18.0)];

/// A step's or a ramp's integral over a row's part of each quad, plain and with a factor v. With
/// moments, the same pair follows with each of their factors.
#[inline(always)]
fn integrals<V: Floats, const M: usize>(
    segments: &[Segment<V>; 4],
    k: V,
    kind: usize,
) -> [[V; 2]; M] {
    // `sums[n][j]` becomes ∮ (u − k)₊ᵉ/e · vʲ dv, for e = `kind` + n + 1. The compiler drops the
    // unused entries.
    let zero = k.width().splat(0.0);
    let mut sums = [[zero; 4]; 3];
    for segment in segments {
        let ([p, q], fraction) = segment.beyond(k);
        let (height, v, rise) = (segment.height * fraction, segment.v, segment.rise * fraction);
        // Below, t is 0 at the right end and 1 at the left.
        if M == 1 {
            // These are (e + 1)·∫ (u − k)ᵉ dt, and the same with a factor t.
            let (sum, pp) = (p + q, p * p);
            let [plain, with_t] = match kind {
                STEP => [sum, (sum + p) * (1.0 / 3.0)],
                _ => [q * sum + pp, (sum * sum + (pp + pp)) * 0.25],
            };
            sums[0][0] += height * plain;
            sums[0][1] += height * (plain * v - with_t * rise);
            continue;
        }
        if !height.simd_ne(0.0).any_true() {
            continue;
        }
        for (t, weight) in GAUSS_3 {
            let (u, v) = (q + (p - q) * t, v - rise * t);
            let mut power = if kind == STEP { height * weight } else { height * weight * u };
            for sums in &mut sums {
                power *= u;
                let mut term = power;
                for sum in sums {
                    (*sum, term) = (*sum + term, term * v);
                }
            }
        }
    }
    for (e, sums) in (kind + 1..).zip(&mut sums) {
        let scale = 1.0 / if M == 1 { e * (e + 1) } else { e } as f32;
        sums.iter_mut().for_each(|sum| *sum *= scale);
    }
    let ([of_one, of_u, of_uu], mut pairs) = (sums, [[zero; 2]; M]);
    for j in 0..2 {
        let with_u = of_u[j] + of_one[j] * k;
        let (with_uu, with_uv) =
            (of_uu[j] + (of_u[j] + with_u) * k, of_u[j + 1] + of_one[j + 1] * k);
        let all = [of_one[j], with_u, of_one[j + 1], with_uu, with_uv, of_one[j + 2]];
        pairs.iter_mut().zip(all).for_each(|(pair, integral)| pair[j] = integral);
    }
    pairs
}

/// Reads texels by their offsets from each lane's first texel.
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
        wrap_texel(self.clamp[axis], at, size, self.per_size[axis]).to_ints().bitcast()
    }

    /// The index of a row's first texel.
    #[inline(always)]
    fn row(&self, offset: V) -> V::Bits {
        self.start + self.wrapped(1, offset) * self.stride
    }

    /// The indices of a column's texels in two rows, and the lanes that also read the next column.
    #[inline(always)]
    fn locate(
        &self,
        rows: [V::Bits; 2],
        offset: V,
        mut wants_next: V::Mask,
    ) -> ([[u32; MOST_LANES]; 2], V::Mask) {
        let column = self.wrapped(0, offset);
        if self.clamp[0] {
            let at = self.first[0] + offset;
            wants_next &= at.simd_ge(0.0) & at.simd_lt(self.size[0] - 1.0);
        }
        let [lower, upper] = [rows[0] + column, rows[1] + column];
        ([self.reader.locate::<V>(lower), self.reader.locate::<V>(upper)], wants_next)
    }

    /// Reads a located column and the next. Lanes outside `wants_next` get the first column twice.
    #[inline(always)]
    fn read<const IS_FLOAT: bool>(
        &self,
        indices: &[[u32; MOST_LANES]; 2],
        wants_next: V::Mask,
        bounds: &mut Bounds<V, N>,
    ) -> [TexelColumn<V, N>; 2] {
        let width = self.size[0].width();
        let mut columns = [[[width.splat(0.0); 2]; N]; 2];
        for (row, indices) in indices.iter().enumerate() {
            let [first, next] = if IS_FLOAT {
                let [first, mut next] = self.reader.float_pair(width, indices);
                for c in 0..N {
                    next[c] = wants_next.select(next[c], first[c]);
                }
                bounds.add_floats([first, next]);
                [first, next]
            } else {
                let [a, b, c, d] = self.reader.wide_pair(width, indices);
                let (c, d) = (V::select_words(wants_next, c, a), V::select_words(wants_next, d, b));
                bounds.add([a, b]);
                bounds.add([c, d]);
                TexelReader::<FIRST, N>::unpack::<V>([a, b, c, d])
            };
            for c in 0..N {
                (columns[0][c][row], columns[1][c][row]) = (first[c], next[c]);
            }
        }
        columns
    }
}

/// For each channel, the lower texel and the upper.
type TexelColumn<V, const N: usize> = [[V; 2]; N];

/// The least and the greatest texel so far in each channel, packed like a wide texel's two words.
struct Bounds<V: Floats, const N: usize> {
    least: [V::Halves; 2],
    most: [V::Halves; 2],
    /// The least and the greatest, for a texture of floats.
    floats: [[V; N]; 2],
}

impl<V: Floats, const N: usize> Bounds<V, N> {
    #[inline(always)]
    fn new(width @ Width(simd): Width<V>) -> Self {
        Self {
            least: [V::Halves::splat(simd, u16::MAX); 2],
            most: [V::Halves::splat(simd, 0); 2],
            floats: [[width.splat(f32::MAX); N], [width.splat(0.0); N]],
        }
    }

    #[inline(always)]
    fn add_floats(&mut self, [first, next]: [[V; N]; 2]) {
        let [least, most] = &mut self.floats;
        for c in 0..N {
            least[c] = least[c].min(first[c].min(next[c]));
            most[c] = most[c].max(first[c].max(next[c]));
        }
    }

    #[inline(always)]
    fn add(&mut self, texel: [V::Bits; 2]) {
        for (k, word) in texel.iter().enumerate() {
            let channels: V::Halves = word.bitcast();
            (self.least[k], self.most[k]) =
                (self.least[k].min(channels), self.most[k].max(channels));
        }
    }

    #[inline(always)]
    fn words(&self) -> [V::Bits; 4] {
        let Self { least, most, .. } = self;
        [least[0].bitcast(), least[1].bitcast(), most[0].bitcast(), most[1].bitcast()]
    }
}
