//! The mean of each fragment's maps: places its quad in the texture, and bounds what the closed
//! form leaves out.

use fearless_simd::f64x4;
use fearless_simd::prelude::*;
use glam::{DVec3, Vec4};

use super::closed_form::{Footprint, Footprints, integrate};
use super::faces::{Faces, Projection};
use super::fragment::Fragment;
use super::level::{Choice, Extent, choose};
use super::mean::{Mean, largest};
use super::quad::Quad;
use crate::base::plane::{greater, lesser};
use crate::base::simd::{LANES, Lanes, dispatch, inlined, narrow};
use crate::raster::Tile;
use crate::scene::material::{MapKind, TextureMap};

/// A fragment, placed in one of its maps.
#[derive(Clone, Copy)]
struct Placed {
    fragment: u32,
    footprint: Footprint,
    level: Choice,
    extent: Extent,
    /// How much the screen area of a square varies within it, as a share of the least.
    unevenness: f32,
}

#[derive(Default)]
pub(super) struct Maps {
    placed: Vec<Placed>,
    /// From the high bits down: the material, the rows, the columns, and the index in `placed`.
    order: Vec<u64>,
}

impl Maps {
    /// Sets one kind of map in each fragment that has it.
    pub fn average(
        &mut self,
        tile: &Tile,
        kind: MapKind,
        faces: &Faces,
        quads: &[Quad],
        fragments: &mut [Fragment],
    ) {
        // A stack can be of any depth, and the index in a key has sixteen bits.
        for fragments in fragments.chunks_mut(1 << 16) {
            dispatch!(tile.job.simd, simd => self.place(simd, tile, kind, faces, quads, fragments));
            // Eight quads take as long as the largest of them, so those of a size go together.
            self.order.sort_unstable();
            for keys in self.order.chunk_by(|a, b| a >> 32 == b >> 32) {
                let Some(map) = tile.job.scene.materials[(keys[0] >> 32) as usize].map(kind) else {
                    continue;
                };
                for keys in keys.chunks(LANES) {
                    let mut group = [&self.placed[usize::from(keys[0] as u16)]; LANES];
                    for (placed, &key) in group.iter_mut().zip(keys) {
                        *placed = &self.placed[usize::from(key as u16)];
                    }
                    let batch = Batch {
                        map,
                        kind,
                        is_nearest: tile.job.uniforms.is_nearest(map),
                        group,
                        count: keys.len(),
                    };
                    if kind == MapKind::Opacity {
                        dispatch!(tile.job.simd, simd => batch.average::<_, 3, 1>(simd, fragments))
                    } else {
                        dispatch!(tile.job.simd, simd => batch.average::<_, 0, 3>(simd, fragments))
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn place<S: Simd>(
        &mut self,
        simd: S,
        tile: &Tile,
        kind: MapKind,
        faces: &Faces,
        quads: &[Quad],
        fragments: &[Fragment],
    ) {
        self.placed.clear();
        self.order.clear();
        for (fragment, index) in fragments.iter().zip(0..) {
            let Some((map, projection)) = faces.map(tile, fragment.face, kind) else { continue };
            let quad = &quads[fragment.quad as usize];
            let mut corners = Corners::of(simd, quad, projection);
            let allowed = if kind == MapKind::Color { fragment.coarsening } else { 0.0 };
            let level = choose(map, kind, corners.extent, allowed, quad.work);
            if level.level > 0 || level.is_forced {
                corners = Corners::of(simd, quad, &projection.at_level(tile, map, level.level));
                if usize::from(level.level) + 1 == map.texture.levels.len() {
                    // The last level is one texel, so the quad can be anywhere, however large it is.
                    (corners.grid, corners.low) = ([f64x4::splat(simd, 0.0); 2], [0.0; 2]);
                    corners.extent = Extent::default();
                }
            }
            let (footprint, Corners { extent, unevenness, .. }) =
                (corners.footprint(map, level.level), corners);
            let rows = largest(footprint.corners[1].into()) + 1.0;
            let columns = lesser(largest(footprint.corners[0].into()), extent.squares() / rows);
            let size = u64::from(rows as u8) << 24 | u64::from(columns as u8) << 16;
            let material = u64::from(faces.all[fragment.face as usize].material);
            self.order.push(material << 32 | size | self.placed.len() as u64);
            self.placed.push(Placed { fragment: index, footprint, level, extent, unevenness });
        }
    }
}

/// Up to eight fragments with one map. Spare lanes repeat the first.
struct Batch<'a> {
    map: &'a TextureMap,
    kind: MapKind,
    is_nearest: bool,
    group: [&'a Placed; LANES],
    count: usize,
}

impl Batch<'_> {
    #[inline(always)]
    fn average<S: Simd, const FIRST: usize, const N: usize>(
        &self,
        simd: S,
        fragments: &mut [Fragment],
    ) {
        let Self { map, kind, is_nearest, group, count } = *self;
        let mut footprints = Footprints::default();
        for (lane, placed) in group.iter().enumerate() {
            footprints.set(lane, &placed.footprint);
        }
        let found = integrate::<S, FIRST, N>(simd, map, &footprints, is_nearest);
        let full = if N == 1 { 1.0 } else { map.texture.range };
        let mut means = [[1.0; LANES]; N];
        for (lanes, mean) in means.iter_mut().zip(found.mean) {
            *lanes = (mean / 65535.0 * full).into();
        }
        let (contrasts, roundings): (Lanes, Lanes) =
            ((found.range * (full / 65535.0)).into(), found.rounding.into());
        for (lane, placed) in group.iter().enumerate().take(count) {
            let (contrast, rounding, [across, up]) =
                (contrasts[lane], roundings[lane], placed.extent.sides);
            // Within a square the map is a ramp, so a smaller quad sees only a part of its range.
            let seen =
                if is_nearest { contrast } else { contrast * lesser(across + up + rounding, 1.0) };
            // The closed form weighs all squares alike, and the screen does not.
            let of_perspective = seen * lesser(placed.unevenness / 8.0, 1.0);
            let error = lesser(of_perspective + contrast * rounding, seen) + placed.level.error;
            let value = if N == 1 {
                Vec4::splat(means[0][lane])
            } else {
                Vec4::new(means[0][lane], means[1 % N][lane], means[2 % N][lane], 1.0)
            };
            let fragment = &mut fragments[placed.fragment as usize];
            // A forced level hides detail that may matter to a product with a cut-out.
            let may_coarsen = kind == MapKind::Color && fragment.coarsening > 0.0;
            let range = if placed.level.is_forced && !may_coarsen { full } else { seen };
            fragment.maps[kind as usize] = Mean { value, range, error };
            fragment.levels[kind as usize] = placed.level;
            fragment.perspective_error = of_perspective;
            fragment.squares += if range > 0.0 { placed.extent.squares() } else { 0.0 };
        }
    }
}

/// A quad's corners in the grid of a map's squares.
struct Corners<S: Simd> {
    /// Their u and their v, and the least of each.
    grid: [f64x4<S>; 2],
    low: [f64; 2],
    extent: Extent,
    unevenness: f32,
}

impl<S: Simd> Corners<S> {
    #[inline(always)]
    fn of(simd: S, quad: &Quad, projection: &Projection) -> Self {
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
        let per_q = f64x4::splat(simd, 1.0) / q.max(most_q * 1e-9);
        let grid @ [u, v] = [at_corners(projection.u) * per_q, at_corners(projection.v) * per_q];
        let low = [u.reduce_min(), v.reduce_min()];
        let area =
            0.5 * ((u[2] - u[0]) * (v[3] - v[1]) - (u[3] - u[1]) * (v[2] - v[0])).abs() as f32;
        let sides = [(u.reduce_max() - low[0]) as f32, (v.reduce_max() - low[1]) as f32];
        let across = u - f64x4::simd_from(simd, [u[1], u[2], u[3], u[0]]);
        let up = v - f64x4::simd_from(simd, [v[1], v[2], v[3], v[0]]);
        let longest_edge = ((across * across + up * up).reduce_max() as f32).sqrt();
        // On the screen a square's area goes as the cube of q.
        let ratio = (most_q * per_q.reduce_max()) as f32;
        Self {
            grid,
            low,
            extent: Extent { sides, longest_edge, area },
            unevenness: greater(ratio * ratio * ratio - 1.0, 0.0),
        }
    }

    /// Measures them from the first square that they touch.
    #[inline(always)]
    fn footprint(&self, map: &TextureMap, level: u8) -> Footprint {
        let level = map.texture.levels[usize::from(level)];
        let mut footprint = Footprint { corners: [[0.0; 4]; 2], first: [0.0; 2], level };
        for (axis, size) in [level.width, level.height].into_iter().enumerate() {
            let (first, size) = (self.low[axis].floor(), f64::from(size));
            footprint.corners[axis] = narrow(self.grid[axis] - first).into();
            // Whole repeats are taken off in f64, so that an f32 holds the rest exactly.
            let is_within = map.clamp[axis] || (0.0..size).contains(&first);
            let repeats = if is_within { 0.0 } else { (first / size).floor() };
            footprint.first[axis] = (first - repeats * size) as f32;
        }
        footprint
    }
}
