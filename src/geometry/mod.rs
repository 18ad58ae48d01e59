//! Transforms, clips and bins a scene, so that each tile knows the triangles that reach it.
//!
//! [`Geometry::transform`] takes each vertex to the screen, and [`Geometry::bin`] lists each
//! triangle in the bins of its tiles. Both run in parallel. A bin holds only indices; everything
//! else is set up inside the tile, where it stays in the cache.

mod clip;
mod strokes;
mod tiling;
mod view;

use fearless_simd::Level;
use glam::{DVec3, Vec4Swizzles};
use rayon::prelude::*;

use clip::{Clipped, GUARD_BAND};
pub(crate) use clip::{EdgeOrigin, WHOLE_FACE};
pub(crate) use tiling::Tiling;
pub(crate) use view::{ScreenPoint, View};

use crate::base::simd::{dispatch, each, prefetch};
use crate::scene::Scene;
use crate::scene::mesh::Mesh;
use crate::settings::{Cull, Settings};

/// A vertex's outcode has one bit for each clipping plane that the vertex is outside of.
mod outcode {
    pub const LEFT: u8 = 1;
    pub const RIGHT: u8 = 2;
    pub const TOP: u8 = 4;
    pub const BOTTOM: u8 = 8;
    pub const NEAR: u8 = 16;
    /// Any side of the guard band. It is not one plane, so it cannot reject a face.
    pub const GUARD: u8 = 32;
}

/// A triangle in a bin.
#[derive(Clone, Copy)]
struct Entry {
    /// With [`CLIPPED`] set, the rest indexes [`Batch::clipped`] rather than the mesh.
    face: u32,
    vertices: [u32; 3],
}

/// Marks a bin's entry as a triangle that clipping made.
const CLIPPED: u32 = 1 << 31;

/// The home of a vertex that is outside a clipping plane, or in more than one tile.
const NO_HOME: u32 = u32::MAX;

/// Vertices are prefetched this many triangles ahead of the set-up, to hide the wait for memory.
const PREFETCH_DISTANCE: usize = 12;

/// A vertex is little work, so a thread takes many at a time.
const VERTICES_PER_TASK: usize = 4096;
/// Several batches let a thread that ends early take another. Each has a bin for every tile, so
/// many would cost memory and time.
const BATCHES_PER_THREAD: usize = 4;

/// The scene as one camera sees it. Only its allocations last from frame to frame.
#[derive(Default)]
pub(crate) struct Geometry {
    /// The mesh's positions with its strokes spread, if it has any.
    spread: Vec<DVec3>,
    points: Vec<ScreenPoint>,
    outcodes: Vec<u8>,
    /// Each vertex's home: the one tile that it lies in, or [`NO_HOME`].
    homes: Vec<u32>,
    /// For each face, whether its counter-clockwise side is toward the eye.
    pub faces_front: Vec<bool>,
    batches: Vec<Batch>,
}

/// The bins of a run of consecutive faces. Reading the batches in turn gives file order.
#[derive(Default)]
struct Batch {
    bins: Vec<Vec<Entry>>,
    clipped: Vec<Clipped>,
}

impl Geometry {
    /// Where the mesh's vertices are in this frame.
    #[inline(always)]
    pub fn positions<'a>(&'a self, mesh: &'a Mesh) -> &'a [DVec3] {
        current(mesh, &self.spread)
    }

    /// Gives the lines and dots their widths. It comes before [`Self::transform`].
    pub fn spread_strokes(&mut self, scene: &Scene, view: &View, settings: &Settings) {
        if !scene.mesh.strokes.is_empty() {
            strokes::spread(scene, view, settings, &mut self.spread);
        }
    }

    /// Puts every vertex on the screen.
    pub fn transform(&mut self, mesh: &Mesh, view: &View, tiling: &Tiling, level: Level) {
        self.points.resize(mesh.positions.len(), DVec3::ZERO);
        self.outcodes.resize(mesh.positions.len(), 0);
        self.homes.resize(mesh.positions.len(), NO_HOME);
        let tasks = (
            current(mesh, &self.spread).par_chunks(VERTICES_PER_TASK),
            self.points.par_chunks_mut(VERTICES_PER_TASK),
            self.outcodes.par_chunks_mut(VERTICES_PER_TASK),
            self.homes.par_chunks_mut(VERTICES_PER_TASK),
        );
        tasks.into_par_iter().for_each(|(positions, points, codes, homes)| {
            dispatch!(level, _simd => project(*view, *tiling, positions, points, codes, homes));
        });
    }

    /// Culls and clips the faces, and sorts them into tiles.
    pub fn bin(&mut self, mesh: &Mesh, view: &View, tiling: &Tiling, cull: Cull) {
        let face_count = mesh.triangles.len();
        let batch_size = face_count.div_ceil(BATCHES_PER_THREAD * rayon::current_num_threads());
        // A small mesh is not worth a set of bins for each thread.
        let batch_size = batch_size.max(1024);
        self.faces_front.resize(face_count, false);
        self.batches.resize_with(face_count.div_ceil(batch_size), Batch::default);
        let (points, codes, homes) = (&self.points[..], &self.outcodes[..], &self.homes[..]);
        let positions = current(mesh, &self.spread);
        let shows_back =
            |face: u32| cull == Cull::None && mesh.one_sided.get(face as usize) != Some(&true);
        let tasks = (
            self.batches.par_iter_mut(),
            mesh.triangles.par_chunks(batch_size),
            self.faces_front.par_chunks_mut(batch_size),
        );
        tasks.into_par_iter().enumerate().for_each(|(index, (batch, triangles, fronts))| {
            batch.clear(tiling.count());
            let faces = (index * batch_size) as u32..;
            for ((face, triangle), front) in faces.zip(triangles).zip(fronts) {
                let [a, b, c] = [triangle[0] as usize, triangle[1] as usize, triangle[2] as usize];
                let (entry, home) = (Entry { face, vertices: *triangle }, homes[a]);
                if (home == homes[b]) & (home == homes[c]) & (home != NO_HOME) {
                    // Most triangles are small, and lie in one tile.
                    *front = is_front([points[a], points[b], points[c]]);
                    if shows_back(face) || *front {
                        batch.bins[home as usize].push(entry);
                    }
                } else if codes[a] & codes[b] & codes[c] & !outcode::GUARD != 0 {
                    // All three vertices are outside one plane, so the whole face is.
                    *front = false;
                } else if (codes[a] | codes[b] | codes[c]) & (outcode::NEAR | outcode::GUARD) == 0 {
                    // The bounding box stops at the image's sides, so this face needs no clipping.
                    let corners = [points[a], points[b], points[c]];
                    *front = is_front(corners);
                    if shows_back(face) || *front {
                        tiling.for_each_reached(&corners, |tile| batch.bins[tile].push(entry));
                    }
                } else {
                    let corners = [a, b, c].map(|vertex| view.clip_point(positions[vertex]));
                    // A vertex behind the eye has no place on the screen. The determinant of the
                    // homogeneous corners gives the winding without one.
                    let [p, q, r] = corners.map(Vec4Swizzles::xyw);
                    *front = p.dot(q.cross(r)) < 0.0;
                    if shows_back(face) || *front {
                        clip::clip(view, face, corners, |part| batch.add_clipped(part, tiling));
                    }
                }
            }
        });
    }

    /// How many triangles reach a tile.
    pub fn load(&self, tile: usize) -> usize {
        self.batches.iter().map(|batch| batch.bins[tile].len()).sum()
    }

    /// Hands `set_up` the corners, face and edges of each triangle of a tile, in file order and
    /// relative to the tile's `origin`.
    #[inline(always)]
    pub fn collect<T>(
        &self,
        tile: usize,
        origin: [i32; 2],
        into: &mut Vec<T>,
        set_up: impl Fn([ScreenPoint; 3], u32, [EdgeOrigin; 3]) -> T,
    ) {
        let origin = DVec3::new(origin[0].into(), origin[1].into(), 0.0);
        let points = &self.points[..];
        let prefetch_vertices =
            |entry: &Entry| entry.vertices.iter().for_each(|&at| prefetch(points, at));
        into.clear();
        for batch in &self.batches {
            batch.bins[tile].iter().take(PREFETCH_DISTANCE).for_each(prefetch_vertices);
        }
        for batch in &self.batches {
            let bin = &batch.bins[tile][..];
            into.extend(bin.iter().enumerate().map(|(turn, &Entry { face, vertices })| {
                bin.get(turn + PREFETCH_DISTANCE).into_iter().for_each(prefetch_vertices);
                if face & CLIPPED == 0 {
                    set_up(each(|k| points[vertices[k] as usize] - origin), face, WHOLE_FACE)
                } else {
                    let Clipped { points, edges, face } = batch.clipped[(face & !CLIPPED) as usize];
                    set_up(each(|k| points[k] - origin), face, edges)
                }
            }));
        }
    }
}

#[inline(always)]
fn current<'a>(mesh: &'a Mesh, spread: &'a [DVec3]) -> &'a [DVec3] {
    if mesh.strokes.is_empty() { &mesh.positions } else { spread }
}

/// Finds each vertex's screen point, outcode and home. The loop has no branch, so that the compiler
/// can vectorise it.
#[inline(always)]
fn project(
    view: View,
    tiling: Tiling,
    positions: &[DVec3],
    points: &mut [ScreenPoint],
    codes: &mut [u8],
    homes: &mut [u32],
) {
    let [low, high] = tiling.reach();
    let results = points.iter_mut().zip(codes).zip(homes);
    for (&position, ((point, code), home)) in positions.iter().zip(results) {
        let clip = view.clip_point(position);
        let bit = |is_outside: bool, plane: u8| u8::from(is_outside) * plane;
        *point = view.screen_point(clip);
        *code = bit(clip.x < low.x * clip.w, outcode::LEFT)
            | bit(clip.x > high.x * clip.w, outcode::RIGHT)
            | bit(clip.y < low.y * clip.w, outcode::TOP)
            | bit(clip.y > high.y * clip.w, outcode::BOTTOM)
            | bit(clip.z < view.pose.near, outcode::NEAR)
            | bit(clip.x.abs() + clip.y.abs() > GUARD_BAND * clip.w, outcode::GUARD);
        *home = tiling.sole_tile(*point).filter(|_| *code == 0).unwrap_or(NO_HOME);
    }
}

/// Whether a triangle winds counter-clockwise. Its signed area is then negative, as y points down.
#[inline(always)]
fn is_front([a, b, c]: [ScreenPoint; 3]) -> bool {
    (b - a).cross(c - a).z < 0.0
}

impl Batch {
    fn clear(&mut self, tiles: usize) {
        self.bins.resize_with(tiles, Vec::new);
        self.bins.iter_mut().for_each(Vec::clear);
        self.clipped.clear();
    }

    fn add_clipped(&mut self, part: Clipped, tiling: &Tiling) {
        let entry = Entry { face: CLIPPED | self.clipped.len() as u32, vertices: [0; 3] };
        self.clipped.push(part);
        tiling.for_each_reached(&part.points, |tile| self.bins[tile].push(entry));
    }
}
