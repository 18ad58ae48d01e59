//! Transforms, clips and bins a scene, so that each tile knows the triangles that reach it.
//!
//! [`Geometry::lay_out`] culls what cannot show, [`Geometry::transform`] takes the vertices
//! to the screen, and [`Geometry::bin`] lists each triangle in the bins of its tiles. The
//! last two run in parallel. A bin holds only indices; everything else is set up inside the tile,
//! where it stays in the cache.

mod bins;
mod clip;
mod collect;
pub(crate) mod cover;
mod cull;
mod occluders;
mod occlusion;
mod slots;
mod strokes;
mod tiling;
mod vertices;
mod view;
mod windows;

use fearless_simd::Level;
use glam::DVec3;
use rayon::prelude::*;

use bins::{Batch, Faces};
pub(crate) use clip::{EdgeOrigin, WHOLE_FACE, borders};
pub(crate) use collect::{Binned, FaceId};
pub(crate) use slots::Seen;
use slots::{CROWD, Slot};
pub(crate) use tiling::Tiling;
use vertices::Vertices;
pub(crate) use view::{ScreenPoint, View};
pub(crate) use windows::Window;

use crate::scene::Scene;
use crate::settings::{Cull, Settings};

/// Several batches let a thread that ends early take another. Each has a bin for every tile, so
/// many would cost memory and time.
const BATCHES_PER_THREAD: usize = 4;

/// The scene as one camera sees it. Only its allocations last from frame to frame.
#[derive(Default)]
pub(crate) struct Geometry {
    slots: Vec<Slot>,
    has_crowd: bool,
    /// The vertices of strokes, spread and in world space.
    spread: Vec<DVec3>,
    vertices: Vertices,
    /// For each face, whether its counter-clockwise side is toward the eye.
    fronts: Vec<bool>,
    batches: Vec<Batch>,
    /// In place of [`CROWD`], so that a small scene can be one.
    #[cfg(test)]
    pub crowd: Option<usize>,
}

impl Geometry {
    /// Finds the instances that may show, and gives their lines and dots their widths.
    pub fn lay_out(
        &mut self,
        scene: &Scene,
        view: &View,
        tiling: &Tiling,
        settings: &Settings,
        level: Level,
    ) {
        let crowd = cfg_select! {
            test => self.crowd.unwrap_or(CROWD),
            _ => CROWD,
        };
        self.slots = slots::of(scene, cull::survivors(scene, view, tiling, settings, level), crowd);
        self.has_crowd = self.slots.iter().any(|slot| slot.first_vertex.is_none());
        self.spread.clear();
        let has_faces = scene.triangle_count() > 0;
        for slot in self.slots.iter().filter(|slot| !slot.spread.is_empty()) {
            let instance = &scene.instances[slot.instance];
            strokes::spread(scene, instance, has_faces, view, settings, &mut self.spread);
        }
    }

    /// Puts every vertex on the screen, but those of a crowd.
    pub fn transform(&mut self, scene: &Scene, view: &View, tiling: &Tiling, level: Level) {
        let kept = self.slots.iter().filter(|slot| slot.first_vertex.is_some());
        let runs = kept.flat_map(|slot| Seen::new(scene, slot, &self.spread).positions());
        let tasks = self.vertices.tasks(&Vec::from_iter(runs));
        tasks.into_par_iter().for_each(|task| task.run(view, tiling, level));
    }

    /// Culls and clips the faces, and sorts them into tiles.
    pub fn bin(&mut self, scene: &Scene, view: &View, tiling: &Tiling, cull: Cull, level: Level) {
        let Self { slots, spread, vertices, fronts, batches, .. } = self;
        let face_count = slots.last().map_or(0, |slot| slot.faces.end);
        let batch_size = face_count.div_ceil(BATCHES_PER_THREAD * rayon::current_num_threads());
        // A small mesh is not worth a set of bins for each thread.
        let batch_size = batch_size.max(1024);
        fronts.resize(face_count, false);
        batches.resize_with(face_count.div_ceil(batch_size), Batch::default);
        let tasks = (batches.par_iter_mut(), fronts.par_chunks_mut(batch_size));
        tasks.into_par_iter().enumerate().for_each(|(index, (batch, mut fronts))| {
            batch.clear(tiling.count());
            let (start, mut of_crowd) = (index * batch_size, Vertices::default());
            for slot in &slots[slots.partition_point(|slot| slot.faces.end <= start)..] {
                let first = start.saturating_sub(slot.faces.start);
                let count = (slot.faces.len() - first).min(fronts.len());
                let Some(fronts) = fronts.split_off_mut(..count).filter(|_| count > 0) else {
                    break;
                };
                let (seen, base, first) =
                    (Seen::new(scene, slot, spread), slot.faces.start as u32, first as u32);
                if slot.first_vertex.is_none() {
                    let tasks = of_crowd.tasks(&seen.positions());
                    tasks.into_iter().for_each(|task| task.run(view, tiling, level));
                }
                // A culled face counts as turned away, as one that is out of view does.
                fronts.fill(false);
                for run in slot.shown(first..first + count as u32) {
                    let fronts = &mut fronts[(run.start - first) as usize..][..run.len()];
                    let faces =
                        Faces { seen, base, first: run.start, vertices: &of_crowd.0, fronts };
                    match slot.first_vertex.map(|first| &vertices.0[first..]) {
                        Some(vertices) => {
                            batch.add::<false>(Faces { vertices, ..faces }, view, tiling, cull)
                        }
                        None => batch.add::<true>(faces, view, tiling, cull),
                    }
                }
            }
        });
    }

    /// What the tiles read, once the faces are binned.
    pub fn binned<'a>(&'a self, scene: &'a Scene, view: &'a View) -> Binned<'a> {
        let seen = self.slots.iter().map(|slot| {
            let mut seen = Seen::new(scene, slot, &self.spread);
            seen.fronts = &self.fronts[slot.faces.clone()];
            seen
        });
        Binned { geometry: self, view, seen: seen.collect(), is_overfull: false.into() }
    }
}
