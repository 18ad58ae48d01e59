//! A tile: a small window on the image, whose buffers stay in the cache while it is drawn.

use fearless_simd::Level;

use super::{Ties, Triangle, Uniforms};
use crate::base::grid::SIDE;
use crate::base::simd::each;
use crate::filter::Kernel;
use crate::geometry::{Geometry, Tiling, View};
use crate::scene::Scene;
use crate::scene::material::Material;
use crate::settings::Settings;
use glam::{DVec3, IVec2};

/// What all the tiles of a frame share.
pub(crate) struct Job<'a> {
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub view: &'a View,
    pub geometry: &'a Geometry,
    pub uniforms: Uniforms,
    /// The reconstruction filter.
    pub kernel: Kernel,
    pub simd: Level,
    pub progress: &'a crate::base::progress::Progress,
}

/// What a method is given to draw. All its coordinates are in pixels from `origin`.
pub(crate) struct Tile<'a> {
    pub job: &'a Job<'a>,
    /// The top left corner, in the image.
    pub origin: [i32; 2],
    /// The triangles in its bin, in file order. Methods name a triangle by its index here.
    pub triangles: &'a [Triangle],
}

impl<'a> Tile<'a> {
    #[inline(always)]
    pub fn material(&self, triangle: &Triangle) -> &'a Material {
        let scene = self.job.scene;
        &scene.materials[scene.mesh.faces[triangle.face as usize].material as usize]
    }

    /// What settles near ties in depth, if the method makes reference images.
    #[inline(always)]
    pub fn ties(&self) -> Option<Ties<'a>> {
        self.job.uniforms.is_reference.then(|| Ties::new(self.triangles))
    }

    /// Whether a triangle hides all that is behind it.
    #[inline(always)]
    pub fn is_opaque(&self, triangle: &Triangle) -> bool {
        self.job.uniforms.all_opaque || self.material(triangle).is_opaque()
    }
}

impl Tile<'_> {
    /// The index in the tile of a pixel of the image.
    pub fn pixel_at(&self, at: IVec2) -> usize {
        let within = at - IVec2::from(self.origin);
        within.y as usize * SIDE + within.x as usize
    }
}

impl Job<'_> {
    /// The corners of one of the mesh's triangles, in world space.
    #[inline(always)]
    pub fn corners(&self, face: usize) -> [DVec3; 3] {
        let mesh = &self.scene.mesh;
        each(|k| self.geometry.positions(mesh)[mesh.triangles[face][k] as usize])
    }

    /// Sets up the tile at `index`, and hands it to `work`.
    pub fn with_tile<T>(&self, tiling: &Tiling, index: usize, work: impl FnOnce(&Tile) -> T) -> T {
        let (origin, mut triangles) = (tiling.origin(index), Vec::new());
        Triangle::set_up_all(self.geometry, index, origin, &mut triangles);
        work(&Tile { job: self, origin, triangles: &triangles })
    }
}
