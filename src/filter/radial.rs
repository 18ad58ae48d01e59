//! Feibush's edge filter: the volume of a round filter over a polygon, from one table.
//!
//! ```text
//!   A ---------F------- B    Each edge AB makes a triangle with the pixel P, and the polygon is
//!     `-.      |      /      the signed sum of those. The foot F of the perpendicular makes that
//!        `-.   | h  /        triangle the difference of two right triangles, of height h and
//!           `-.|  /          of bases b = FB and b = FA (negative here). The table holds the
//!              P             volume V(h, b) over a right triangle.
//!
//!   volume = Σ over edges of V(h, FB) − V(h, FA)
//! ```
//!
//! V is odd in both h and b, which takes care of every sign. An edge through the pixel has h = 0,
//! and adds nothing.

mod quadrature;
mod trace;

use std::f32::consts::{FRAC_PI_2, TAU};

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, u32x8};
use glam::DVec2;

use super::shape::Curve;
use crate::base::simd::{Words, polynomial, splat};
pub(super) use quadrature::RoundQuadrature;

/// The table's cells in one radius. They can be few, since a cubic interpolates between them.
const STEPS: usize = 128;
/// A step in the filter, as at a disc's rim, leaves V without a second derivative there. The error
/// then falls only as the square of a cell's width.
const STEPS_IF_ABRUPT: usize = 512;
/// Cubic interpolation reads one entry before a cell and two after.
const MARGIN: usize = 4;
/// The direction of an edge this short, in pixels, is mostly rounding error.
const SHORTEST: f64 = 1e-7;

/// V(h, b) for h and b from 0 to 1, in radii.
pub(crate) struct RightTriangles {
    volumes: Vec<f32>,
    steps: usize,
}

impl RightTriangles {
    /// With G(r) = ∫₀ʳ f(s)·s ds, a thin wedge of angle dθ and length r has the volume G(r)·dθ.
    /// Along the base dθ = h·db / r², so `V(h, b) = ∫₀ᵇ h · G(r) / r² db`.
    pub(super) fn new(profile: &Curve, cumulative: &Curve) -> Self {
        // The two Gauss–Legendre points on 0–1, which integrate each cell of the table.
        const GAUSS: [f64; 2] = [0.211_324_865_405_187, 0.788_675_134_594_813];
        let steps = if profile.is_abrupt() { STEPS_IF_ABRUPT } else { STEPS };
        let side = steps + MARGIN;
        let mut table = vec![0.0; side * side];
        for (row, volumes) in table.chunks_exact_mut(side).enumerate() {
            let h = (row as f64 - 1.0) / steps as f64;
            let mut sum = 0.0;
            for (step, volume) in volumes[2..].iter_mut().enumerate() {
                for node in GAUSS {
                    let b = (step as f64 + node) / steps as f64;
                    let quotient = over_square(profile, cumulative, (h * h + b * b).sqrt());
                    sum += h * quotient / (2 * steps) as f64;
                }
                *volume = sum as f32;
            }
            // V is odd in b, which gives the entry before b = 0.
            volumes[0] = -volumes[2];
        }
        Self { volumes: table, steps }
    }

    /// The volume over a convex polygon, for eight pixels at small `offsets` from `centre`.
    #[inline(always)]
    pub fn volume<S: Simd>(
        &self,
        edges: &[Edge],
        centre: DVec2,
        offsets: [f32x8<S>; 2],
    ) -> f32x8<S> {
        let simd = offsets[0].simd;
        let (mut all_inside, mut outside) =
            (splat(simd, 0.0).simd_eq(0.0), splat(simd, 0.0).simd_ne(0.0));
        for edge in edges {
            let h = edge.height(centre, offsets);
            all_inside &= h.simd_ge(1.0);
            outside |= h.simd_le(-1.0);
        }
        // A filter that is a radius inside every edge, or outside any, needs no table.
        let mut sum = splat(simd, 1.0);
        if !(all_inside | outside).all_true() {
            sum = splat(simd, 0.0);
            for edge in edges {
                let h = edge.height(centre, offsets);
                let (to, from) =
                    (edge.base(edge.to, centre, offsets), edge.base(edge.from, centre, offsets));
                let is_far = h.abs().max(from).max(-to).simd_ge(1.0).all_true();
                let volume = if is_far {
                    // The edge is beyond the filter, so the triangle holds a whole sector of the
                    // filter. A sector's volume is its fraction of a full turn.
                    (angle(to, h.abs()) - angle(from, h.abs())) * (1.0 / TAU)
                } else {
                    let rows = Stencil::new(h.abs().min(1.0), self.steps);
                    self.right_triangle(h.abs(), &rows, to)
                        - self.right_triangle(h.abs(), &rows, from)
                };
                sum += h.simd_lt(0.0).select(-volume, volume);
            }
        }
        outside.select(splat(simd, 0.0), all_inside.select(splat(simd, 1.0), sum))
    }

    /// V(h, b), for h ≥ 0. A corner beyond the table is moved into the table, which stands in for
    /// the paper's clipping to the footprint. The wedge that the move sweeps is a whole sector of
    /// the filter, so the wedge's volume is its fraction of a full turn.
    #[inline(always)]
    fn right_triangle<S: Simd>(
        &self,
        h: f32x8<S>,
        rows: &Stencil<S>,
        signed_base: f32x8<S>,
    ) -> f32x8<S> {
        let b = signed_base.abs();
        let (near_h, near_b) = (h.min(1.0), b.min(1.0));
        let columns = Stencil::new(near_b, self.steps);
        let side = self.steps + MARGIN;
        let first = rows.first * side as u32 + columns.first;
        let mut volume = splat(h.simd, 0.0);
        for row in 0..4 {
            let entries = Words::gather4(first, bytemuck::cast_slice(&self.volumes[row * side..]));
            let mut along = splat(h.simd, 0.0);
            for (entry, weight) in entries.into_iter().zip(columns.weights) {
                along += entry.bitcast::<f32x8<S>>() * weight;
            }
            volume += along * rows.weights[row];
        }
        volume += angle(b * near_h - near_b * h, h * near_h + b * near_b) * (1.0 / TAU);
        signed_base.simd_lt(0.0).select(-volume, volume)
    }
}

/// G(r) / r², for r in radii.
fn over_square(profile: &Curve, cumulative: &Curve, r: f64) -> f64 {
    // Near zero, dividing by r² would magnify the error in G. There f is nearly linear, and for a
    // linear f, G(r) / r² = f(2r/3) / 2.
    if r < 0.02 { profile.at(r * 2.0 / 3.0) / 2.0 } else { cumulative.at(r) / (r * r) }
}

/// An edge of a polygon that winds clockwise on the screen.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    from: DVec2,
    to: DVec2,
    /// The edge's unit direction over the radius, so that products with it come out in radii.
    along: DVec2,
}

impl Edge {
    /// `None` if the edge is no longer than [`SHORTEST`].
    #[inline(always)]
    pub fn new(from: DVec2, to: DVec2, radius: f64) -> Option<Self> {
        let length = from.distance(to);
        (length > SHORTEST).then(|| Self { from, to, along: (to - from) / (length * radius) })
    }

    /// h for eight pixels at offsets from `centre`, positive on the polygon's side of the edge.
    #[inline(always)]
    fn height<S: Simd>(&self, centre: DVec2, [x, y]: [f32x8<S>; 2]) -> f32x8<S> {
        let along = self.along.as_vec2();
        y * along.x - x * along.y + self.along.perp_dot(centre - self.from) as f32
    }

    /// b for the same pixels: how far `end` lies along the edge from the perpendicular's foot.
    #[inline(always)]
    fn base<S: Simd>(&self, end: DVec2, centre: DVec2, [x, y]: [f32x8<S>; 2]) -> f32x8<S> {
        let along = self.along.as_vec2();
        x * -along.x - y * along.y + self.along.dot(end - centre) as f32
    }
}

/// Four entries of the table around a value, and Lagrange's weights for the cubic through them.
struct Stencil<S: Simd> {
    first: u32x8<S>,
    weights: [f32x8<S>; 4],
}

impl<S: Simd> Stencil<S> {
    #[inline(always)]
    fn new(value: f32x8<S>, steps: usize) -> Self {
        let place = value * steps as f32;
        let cell: i32x8<S> = place.to_int();
        let t = place - cell.to_float::<f32x8<S>>();
        let (outer, inner) = (t * (t - 1.0) * (1.0 / 6.0), (t + 1.0) * (t - 2.0) * 0.5);
        let weights = [outer * (-t + 2.0), inner * (t - 1.0), -inner * t, outer * (t + 1.0)];
        Self { first: cell.bitcast(), weights }
    }
}

/// `atan2(y, x)` for x ≥ 0, within 2e-7.
#[inline(always)]
fn angle<S: Simd>(y: f32x8<S>, x: f32x8<S>) -> f32x8<S> {
    // A polynomial in t² that approximates atan(t) / t, for t from 0 to 1.
    const OVER_T: [f32; 8] = [
        0.9999999,
        -0.3333181,
        0.19966961,
        -0.1400329,
        0.098688655,
        -0.058829755,
        0.02378052,
        -0.004559792,
    ];
    let t = y.abs().min(x) / y.abs().max(x).max(1e-30);
    let small = t * polynomial(t * t, OVER_T);
    y.abs().simd_gt(x).select(-small + FRAC_PI_2, small).copysign(y)
}
