//! Where quads lie in a map.

use fearless_simd::f64x4;
use fearless_simd::prelude::*;
use glam::DVec3;

use super::closed_form::{Footprints, extremes};
use super::faces::Projection;
use super::level::Extent;
use super::quad::Quad;
use crate::base::plane::greater;
use crate::base::simd::{Floats, Row, Words, inlined, narrow};
use crate::scene::material::TextureMap;

/// A corner is clamped to this many squares from the first corner, so that areas fit an `f32`.
const FARTHEST: f64 = 1e15;

/// A quad in one mipmap level. The rows are the corners' u, the corners' v, the greatest q over
/// each corner's q, and `[column, row, level, 0]`. u and v count squares from that column and row.
pub(super) type Placement = [Row; 4];

#[inline(always)]
pub(super) fn place<S: Simd>(
    simd: S,
    quad: &Quad,
    projection: &Projection,
    map: &TextureMap,
    level: u8,
) -> Placement {
    let ([a, b, c, d], origin) = (quad.corners, quad.origin());
    let x = f64x4::simd_from(simd, [a.x, b.x, c.x, d.x]) + origin.x;
    let y = f64x4::simd_from(simd, [a.y, b.y, c.y, d.y]) + origin.y;
    let at_corners = inlined(
        #[inline(always)]
        |plane: DVec3| x * plane.x + y * plane.y + plane.z,
    );
    // Rounding can leave a corner at or beyond the horizon, where q is no longer positive.
    let q = at_corners(projection.q);
    let most_q = greater(q.reduce_max(), 1e-100);
    let per_q = q.max(most_q * 1e-9).recip();
    let own = &map.texture.levels[usize::from(level)];
    let from_first = inlined(
        #[inline(always)]
        |plane: DVec3, size: u32, clamp: bool| {
            let (all, size) = (at_corners(plane) * per_q, f64::from(size));
            let first = all[0].floor();
            // Whole repeats are taken off in f64, so that an f32 holds the rest exactly.
            let repeats = if clamp { 0.0 } else { (first * size.recip()).floor() };
            let steps = narrow((all - first).max(-FARTHEST).min(FARTHEST));
            (steps.into(), (first - repeats * size) as f32)
        },
    );
    let (u, column) = from_first(projection.u, own.width, map.clamp[0]);
    let (v, row) = from_first(projection.v, own.height, map.clamp[1]);
    [u, v, narrow(per_q * most_q).into(), [column, row, level.into(), 0.0]]
}

/// A [`Placement`] in each lane.
pub(super) struct Placements<V>(pub [[V; 4]; 4]);

impl<V: Floats> Placements<V> {
    #[inline(always)]
    pub fn extents(&self) -> Extent<V> {
        let [u, v, ..] = self.0;
        let ([left, right], [bottom, top]) = (extremes(u), extremes(v));
        let mut longest = left.width().splat(0.0);
        for k in 0..4 {
            let (across, up) = (u[(k + 1) % 4] - u[k], v[(k + 1) % 4] - v[k]);
            longest = longest.max(across * across + up * up);
        }
        Extent {
            sides: [right - left, top - bottom],
            longest_edge: longest.sqrt(),
            area: ((u[2] - u[0]) * (v[3] - v[1]) - (u[3] - u[1]) * (v[2] - v[0])).abs() * 0.5,
        }
    }

    /// The u and v of each quad's two diagonals.
    #[inline(always)]
    pub fn diagonals(&self) -> [V; 4] {
        let [u, v, ..] = self.0;
        [u[2] - u[0], v[2] - v[0], u[3] - u[1], v[3] - v[1]]
    }

    /// How much the screen area of a square varies within each quad, as a fraction of the least
    /// such area. The area is proportional to q³.
    #[inline(always)]
    pub fn unevenness(&self) -> V {
        let [_, ratio] = extremes(self.0[2]);
        (ratio * ratio * ratio - 1.0).max(0.0)
    }

    /// How many columns and how many rows of squares each quad touches.
    #[inline(always)]
    pub fn reach(&self) -> [V; 2] {
        let ([left, right], [bottom, top]) = (extremes(self.0[0]), extremes(self.0[1]));
        [right.ceil() - left.floor(), top.ceil() - bottom.floor()]
    }

    /// The quads, with each one's corners measured from the first square of its bounding box.
    #[inline(always)]
    pub fn footprints(&self, map: &TextureMap) -> Footprints<V> {
        let [mut u, mut v, _, [column, row, level, _]] = self.0;
        let (left, bottom) = (extremes(u)[0].floor(), extremes(v)[0].floor());
        for k in 0..4 {
            (u[k], v[k]) = (u[k] - left, v[k] - bottom);
        }
        let level = (level.to_ints().cast_unsigned() << 2)
            .gather4(bytemuck::cast_slice(&map.texture.levels));
        Footprints { u, v, first: [column + left, row + bottom], level }
    }
}
