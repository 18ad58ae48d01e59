//! The instances that are in view, and where a frame keeps what it knows of each.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use glam::DVec3;

use super::cull::{self, Survivor};
use super::vertices::Positions;
use crate::base::simd::{each, inlined};
use crate::scene::Scene;
use crate::scene::instance::Instance;
use crate::scene::mesh::{EdgeKind, Face, Mesh};
use crate::settings::Cull;

/// With more triangles in view, the shapes that are placed several times form a *crowd*. Keeping
/// their vertices and listing their faces would take 30 bytes a triangle, so they are transformed
/// again in each tile, and listed in runs. The picture is the same either way.
pub(super) const CROWD: usize = 1 << 22;

/// An instance's ranges in the frame's lists.
pub(super) struct Slot {
    pub instance: usize,
    /// The faces of a frame are numbered in file order.
    pub faces: Range<usize>,
    /// The runs of its own faces that are not binned.
    culled: Vec<Range<u32>>,
    /// As in [`Positions`].
    used: Option<Vec<u64>>,
    /// `None` in a crowd.
    pub first_vertex: Option<usize>,
    /// The vertices of its strokes.
    pub spread: Range<usize>,
}

impl Slot {
    /// The runs within a range of its own faces that are not culled.
    pub fn shown(&self, within: Range<u32>) -> impl Iterator<Item = Range<u32>> {
        cull::runs_left(&self.culled, within)
    }
}

pub(super) fn of(scene: &Scene, survivors: Vec<Survivor>, crowd: usize) -> Vec<Slot> {
    let shapes = || survivors.iter().map(|it| &scene.instances[it.instance].shape);
    let mut copies = HashMap::new();
    if shapes().map(|shape| shape.mesh.triangles.len()).sum::<usize>() > crowd {
        shapes().for_each(|shape| *copies.entry(Arc::as_ptr(shape)).or_insert(0) += 1);
    }
    let [mut faces, mut vertices, mut spread] = [0; 3];
    let take = |next: &mut usize, count: usize| std::mem::replace(next, *next + count)..*next;
    let slots = survivors.into_iter().map(|Survivor { instance, culled, used }| {
        let shape = &scene.instances[instance].shape;
        let (mesh, is_kept) =
            (&shape.mesh, copies.get(&Arc::as_ptr(shape)).is_none_or(|&it| it == 1));
        Slot {
            instance,
            culled,
            used,
            faces: take(&mut faces, mesh.triangles.len()),
            first_vertex: is_kept.then(|| take(&mut vertices, mesh.positions.len()).start),
            spread: take(&mut spread, mesh.positions.len() - mesh.face_vertices()),
        }
    });
    slots.collect()
}

/// An instance that is in view. Its faces and vertices have the indices of its own mesh.
#[derive(Clone, Copy)]
pub(crate) struct Seen<'a> {
    pub instance: &'a Instance,
    pub mesh: &'a Mesh,
    /// The mesh's, one step nearer for the loops that need little else.
    pub faces: &'a [Face],
    /// For each face, whether its counter-clockwise side is toward the eye.
    pub fronts: &'a [bool],
    /// Whether some of its faces were culled whole. In `fronts` those look like back faces.
    has_culled: bool,
    used: Option<&'a [u64]>,
    /// The vertices of its strokes, in world space.
    spread: &'a [DVec3],
}

impl<'a> Seen<'a> {
    /// It has no `fronts` yet.
    pub(super) fn new(scene: &'a Scene, slot: &'a Slot, spread: &'a [DVec3]) -> Self {
        let instance = &scene.instances[slot.instance];
        let has_culled = !slot.culled.is_empty();
        let (used, spread) = (slot.used.as_deref(), &spread[slot.spread.clone()]);
        Self { has_culled, used, spread, ..Self::without_strokes(instance) }
    }

    pub(super) fn without_strokes(instance: &'a Instance) -> Self {
        let mesh = &instance.shape.mesh;
        let faces = &mesh.faces;
        Self { instance, mesh, faces, fronts: &[], has_culled: false, used: None, spread: &[] }
    }

    #[inline(always)]
    pub(super) fn shows_back(&self, cull: Cull, face: u32) -> bool {
        cull == Cull::None && self.mesh.one_sided.get(face as usize) != Some(&true)
    }

    /// A bit for each edge of a face that no drawn, opaque face goes on from, the same way up.
    /// `None` if the face is not such a one itself.
    #[inline(always)]
    pub fn borders(
        &self,
        scene: &Scene,
        cull: Cull,
        face: u32,
        is_front: impl Fn(u32) -> bool,
    ) -> Option<u8> {
        let (own, front) = (&self.faces[face as usize], is_front(face));
        let is_drawn = |face: u32| front || self.shows_back(cull, face);
        let is_opaque = |face: u32| scene.materials[self.material(face) as usize].is_opaque();
        let goes_on = inlined(
            #[inline(always)]
            |k: usize| {
                let other = own.neighbours[k];
                (other as usize) < self.mesh.face_triangles()
                    && is_front(other) == front
                    && is_drawn(other)
                    && (front || !self.has_culled)
                    && (own.edges[k] < EdgeKind::Seam
                        || is_opaque(other)
                            && self.mesh.are_twins(face as usize, k, other as usize))
            },
        );
        if !(is_drawn(face) && is_opaque(face)) {
            return None;
        }
        Some(u8::from(!goes_on(0)) | u8::from(!goes_on(1)) << 1 | u8::from(!goes_on(2)) << 2)
    }

    /// Those of its faces, then those of its strokes.
    pub(super) fn positions(&self) -> [Positions<'a>; 2] {
        let points = &self.mesh.positions[..self.mesh.face_vertices()];
        [
            Positions { points, to_world: self.instance.to_world.as_ref(), used: self.used },
            Positions { points: self.spread, to_world: None, used: None },
        ]
    }

    /// The corners of a face, in world space.
    #[inline(always)]
    pub fn corners(&self, face: u32) -> [DVec3; 3] {
        let (positions, vertices) = (&self.mesh.positions, self.mesh.triangles[face as usize]);
        each(
            #[inline(always)]
            |k| match (vertices[k] as usize + self.spread.len()).checked_sub(positions.len()) {
                Some(of_strokes) => self.spread[of_strokes],
                None => self.instance.position(positions[vertices[k] as usize]),
            },
        )
    }

    /// A face's patch, counted through the whole scene.
    #[inline(always)]
    pub fn patch(&self, face: u32) -> u32 {
        self.instance.first_patch + self.faces[face as usize].patch
    }

    /// A face's index into the scene's materials.
    #[inline(always)]
    pub fn material(&self, face: u32) -> u32 {
        self.instance.first_material + self.faces[face as usize].material
    }
}
