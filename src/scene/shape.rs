//! A mesh, with what is worked out once for all the places where it stands.

use std::sync::{Arc, OnceLock};

use glam::DVec3;

use super::charts::{self, Margins};
use super::clusters::{self, Part};
use super::extent::{Bounds, bounds_of};
use super::material::Material;
use super::mesh::{Mesh, Tangent};
use super::solids::Solids;
use crate::base::memory::{self, Shortage};

#[derive(Debug)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Shape {
    pub mesh: Mesh,
    /// `None` if the mesh is empty.
    pub bounds: Option<Bounds>,
    pub patch_count: u32,
    #[cfg_attr(feature = "snapshot", serde(skip))]
    chart_margins: OnceLock<Vec<Margins>>,
    #[cfg_attr(feature = "snapshot", serde(skip))]
    solids: OnceLock<Solids>,
    #[cfg_attr(feature = "snapshot", serde(skip))]
    parts: OnceLock<Vec<Part>>,
    #[cfg_attr(feature = "snapshot", serde(skip))]
    mirrored: OnceLock<Arc<Shape>>,
}

impl Shape {
    pub fn new(mesh: Mesh) -> Self {
        Self {
            bounds: bounds_of(mesh.positions.iter().copied()),
            patch_count: mesh.strokes.first_patch + mesh.strokes.list.len() as u32,
            mesh,
            chart_margins: OnceLock::new(),
            solids: OnceLock::new(),
            parts: OnceLock::new(),
            mirrored: OnceLock::new(),
        }
    }

    /// The margins of every face, or none if no texture is an atlas. Only the anisotropic filter
    /// asks, so they are found lazily.
    pub fn chart_margins(&self, materials: &[Material]) -> &[Margins] {
        self.chart_margins.get_or_init(|| charts::margins(&self.mesh, materials))
    }

    /// Its solids, which are found when a method first asks.
    pub fn solids(&self, materials: &[Material]) -> &Solids {
        self.solids.get_or_init(|| Solids::find(&self.mesh, materials))
    }

    /// Its parts and their clusters, which are found when a frame first has enough faces to cull.
    pub fn parts(&self) -> &[Part] {
        self.parts.get_or_init(|| clusters::parts(&self.mesh))
    }

    /// The same with x negated, and with its front faces still in front. A placement that mirrors
    /// draws this one, so no later stage has to know of mirrors.
    pub fn mirrored(&self) -> Result<Arc<Self>, Shortage> {
        if self.mirrored.get().is_none() {
            memory::check(self.mesh.bytes())?;
        }
        Ok(self.mirrored.get_or_init(|| Arc::new(Self::new(mirror(self.mesh.clone())))).clone())
    }

    /// A line or a dot always has some, on the screen.
    pub fn has_area(&self) -> bool {
        !self.mesh.strokes.is_empty()
            || self.mesh.triangles.iter().any(|triangle| {
                let [a, b, c] = triangle.map(|vertex| self.mesh.positions[vertex as usize]);
                (b - a).cross(c - a) != DVec3::ZERO
            })
    }
}

fn mirror(mut mesh: Mesh) -> Mesh {
    mesh.positions.iter_mut().for_each(|at| at.x = -at.x);
    mesh.attributes.iter_mut().for_each(|it| it.normal[0] = -it.normal[0]);
    // A stroke gets its winding when it is spread.
    mesh.strokes.normals.iter_mut().for_each(|normal| normal.x = -normal.x);
    for index in 0..mesh.face_triangles() {
        mesh.triangles[index].swap(1, 2);
        mesh.corners[index].swap(1, 2);
        mesh.faces[index].neighbours.swap(0, 2);
        mesh.faces[index].edges.swap(0, 2);
    }
    for corners in &mut mesh.tangents {
        *corners = [0, 2, 1].map(|k| corners[k]).map(|[x, y, z, sign]: Tangent| [-x, y, z, -sign]);
    }
    mesh
}
