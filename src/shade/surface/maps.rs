//! The rows of a surface that place it in a texture. [`Layout`](super::Layout) describes them.

use glam::{DVec2, DVec3, Vec3};

use super::Row;
use crate::base::grid::SIDE;
use crate::base::plane::{greater, lesser};
use crate::base::simd::each;
use crate::raster::Uniforms;
use crate::scene::charts::{Margin, Margins};
use crate::scene::material::TextureMap;
use crate::scene::mesh::Attributes;

/// Under `nearest` a face's range ends this many texels early. A point beyond the face is moved
/// to the end of its range, and if that is a tile's border it must not read the next tile. This is
/// more than is lost by writing coordinates with six digits.
const NEAREST_INSET: f64 = 1.0 / 128.0;

/// Where in a map the corners lie.
#[inline(always)]
pub(super) fn nearby_uv(
    map: &TextureMap,
    weights: [DVec3; 3],
    corners: [&Attributes; 3],
) -> [DVec2; 3] {
    let uv = each(|k| map.at(corners[k].uv));
    if map.clamp == [true; 2] {
        return uv;
    }
    // Far along a repeating texture, an f32 has no digits left for the place within a repeat.
    // So the whole repeats at the tile's middle are taken off first.
    let middle = DVec3::new(SIDE as f64 / 2.0, SIDE as f64 / 2.0, 1.0);
    let [a, b, c] = each(|k| greater(weights[k].dot(middle), 1e-30));
    let repeats = ((uv[0] * a + uv[1] * b + uv[2] * c) / (a + b + c)).trunc();
    each(|k| uv[k] - DVec2::select(map.clamp.into(), DVec2::ZERO, repeats))
}

#[inline(always)]
pub(super) fn map_rows(
    uniforms: &Uniforms,
    map: &TextureMap,
    weights: [DVec3; 3],
    uv: [DVec2; 3],
) -> [Row; 3] {
    let plane = |k: usize| weights[0] * uv[0][k] + weights[1] * uv[1][k] + weights[2] * uv[2][k];
    let least = |k: usize| lesser(uv[0][k], lesser(uv[1][k], uv[2][k]));
    let most = |k: usize| greater(uv[0][k], greater(uv[1][k], uv[2][k]));
    let (mut low, mut high) = (DVec2::new(least(0), least(1)), DVec2::new(most(0), most(1)));
    let size = map.texture.size();
    // The true image has no inset, and a reference shades no point outside a face.
    if uniforms.is_nearest(map) && !uniforms.is_reference {
        let inset = (NEAREST_INSET / size).min((high - low) / 2.0);
        (low, high) = (low + inset, high - inset);
    }
    [
        plane(0).extend(size.x).as_vec4().to_array(),
        plane(1).extend(size.y).as_vec4().to_array(),
        [low.x as f32, high.x as f32, low.y as f32, high.y as f32],
    ]
}

/// Two lines for each of the face's edges, which meet at its margin's widest point:
///
/// ```text
///          _.-'-._
///      _.-'       '-._       Where both ends of the edge lie on the chart's border,
///     +---------------+      the margin tapers to nothing.
///      `.    face   .'
/// ```
#[inline(always)]
pub(super) fn write_chart(map: &TextureMap, uv: [DVec2; 3], margins: &Margins, rows: &mut [Row]) {
    let size = map.texture.size();
    let at = each(|k| uv[k] * size);
    let doubled_area = (at[1] - at[0]).perp_dot(at[2] - at[0]);
    // The barycentric coordinate of the corner that faces each edge, times twice the area.
    let edges = each(|k| {
        let inward = (at[(k + 1) % 3] - at[k]).perp() * doubled_area.signum();
        inward.extend(-inward.dot(at[k]))
    });
    for (k, &Margin { middle, tapers }) in margins.iter().enumerate() {
        // It runs from −1 at the edge's start to 1 at its end, times the same.
        let along = edges[(k + 2) % 3] - edges[(k + 1) % 3];
        for (end, sign) in [1.0, -1.0].into_iter().enumerate() {
            let line = if middle.is_finite() {
                let width =
                    DVec3::Z * doubled_area.abs() + along * (sign * f64::from(tapers[end]) / 255.0);
                let line = edges[k] + width * f64::from(middle);
                // A tap's reach is a square, so a distance is half the side of the square that fits.
                (line * (1.0 / (line.x.abs() + line.y.abs() + 1e-9))).as_vec3()
            } else {
                Vec3::Z * f32::MAX
            };
            rows[3 * end + k] = line.extend(size[k % 2] as f32).to_array();
        }
    }
}
