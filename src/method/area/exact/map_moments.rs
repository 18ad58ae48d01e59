//! Carries a map's moments from its own u and v to the screen.

use glam::{Mat2, Vec2, Vec4};

use super::mean::{MOMENTS, Moments};
use super::quad::Quad;
use crate::base::plane::lesser;
use crate::base::simd::Row;
use crate::scene::texture::FULL;

/// A second moment is at most this fraction of the range times the square of the quad's size.
const LARGEST_SECOND: f32 = 1.0 / 16.0;

#[derive(Clone, Copy, Default)]
pub(super) struct MapMoments {
    pub moments: Moments,
    /// A bound on the map's standard deviation.
    pub deviation: f32,
    /// A change of the map that would move the first moments as far as rounding may have.
    pub noise: f32,
    /// The fraction of the largest possible second moment by which these may err. At one they are
    /// left out, as in a quad that is a speck or a line in its map.
    pub doubt: f32,
}

impl MapMoments {
    /// Takes the moments along u and v; the quad's diagonals in the map; and the map's deviation and
    /// range, the rounding error of its mean, and the greatest u or v in the sums.
    #[inline(always)]
    pub fn on_screen(quad: &Quad, rows: [Row; MOMENTS + 2]) -> Self {
        let [u, v, uu, uv, vv, diagonals, [deviation, range, rounding, span]] = rows;
        let ([a, b, c, d], [one_u, one_v, other_u, other_v]) = (quad.corners, diagonals);
        // The linear map that takes the diagonals from the texture to the screen.
        let adjugate = Mat2::from_cols_array(&[other_v, -one_v, -other_u, one_u]);
        let onto = Mat2::from_cols((c - a).as_vec2(), (d - b).as_vec2()) * adjugate;
        let onto = onto * (one_u * other_v - one_v * other_u).recip();
        let (Vec2 { x: xu, y: yu }, Vec2 { x: xv, y: yv }) = (onto.x_axis, onto.y_axis);

        // A moment's terms reach as far as `span`, and cancel down to the size of the quad.
        let gain = span * (onto.x_axis.abs() + onto.y_axis.abs()).max_element() / quad.size();
        let noise = rounding * gain;
        let is_known = noise < range;
        if !is_known {
            return Self { deviation, noise: range, ..Self::default() };
        }
        let doubt = lesser(noise * gain / (LARGEST_SECOND * range), 1.0);
        let [u, v] = [u, v].map(|it| Vec4::from(it) * (1.0 / FULL));
        let [uu, uv, vv] =
            [uu, uv, vv].map(|it| Vec4::from(it) * f32::from(doubt < 1.0) * (1.0 / FULL));
        let moments = [
            u * xu + v * xv,
            u * yu + v * yv,
            uu * (xu * xu) + uv * (2.0 * xu * xv) + vv * (xv * xv),
            uu * (xu * yu) + uv * (xu * yv + xv * yu) + vv * (xv * yv),
            uu * (yu * yu) + uv * (2.0 * yu * yv) + vv * (yv * yv),
        ];
        Self { moments, deviation, noise, doubt }
    }
}
