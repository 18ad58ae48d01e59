//! All the triangles of a model, in its own space and in file order.

use glam::DVec3;

/// Stands for a missing neighbour.
pub(crate) const NO_FACE: u32 = u32::MAX;

/// Triangles, with what the methods need to know of how they join.
///
/// `triangles`, `corners`, `faces` and `sources` have one entry for each triangle.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Mesh {
    /// Finite, and each used by some triangle. Those of faces are distinct.
    pub positions: Vec<DVec3>,
    /// Three distinct indices into `positions`.
    pub triangles: Vec<[u32; 3]>,
    pub attributes: Vec<Attributes>,
    /// Indices into `attributes`.
    pub corners: Vec<[u32; 3]>,
    pub faces: Vec<Face>,
    pub sources: Vec<Source>,
    /// Whether any vertex colour is other than white.
    pub has_colors: bool,
    /// For each triangle, whether it shows only from the front. Those past its end do not.
    pub one_sided: Vec<bool>,
    /// For each triangle of a face, if any has a normal map.
    pub tangents: Vec<[Tangent; 3]>,
    /// The lines and the dots, whose vertices and triangles come last.
    pub strokes: Vec<Strokes>,
}

impl Mesh {
    /// How many triangles belong to faces, and not to strokes.
    pub fn face_triangles(&self) -> usize {
        self.strokes.first().map_or(self.triangles.len(), |strokes| strokes.first_face)
    }

    /// The same for the positions.
    pub fn face_vertices(&self) -> usize {
        self.strokes.first().map_or(self.positions.len(), |strokes| strokes.first_vertex)
    }

    /// Whether `other` has edge `k` of a face the other way round, so that the two wind alike.
    #[inline]
    pub fn are_twins(&self, face: usize, k: usize, other: usize) -> bool {
        let (own, theirs) = (self.triangles[face], self.triangles[other]);
        (0..3).any(|j| theirs[j] == own[(k + 1) % 3] && theirs[(j + 1) % 3] == own[k])
    }
}

/// The direction in which u grows, and a sign: v grows along that times normal × tangent.
pub(crate) type Tangent = [f32; 4];

/// A run of lines, or of dots. Each is a polygon whose width is settled frame by frame.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Strokes {
    pub count: usize,
    /// Of each polygon: 4, 8 or 16.
    pub corners: usize,
    pub are_dots: bool,
    pub first_vertex: usize,
    pub first_face: usize,
}

/// What is interpolated across a face. Every value is finite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Attributes {
    /// Of unit length.
    pub normal: [f32; 3],
    pub uv: [f32; 2],
    /// Linear.
    pub color: [f32; 3],
}

/// How a triangle sits among the others. Edge `k` runs from corner `k` to corner `k + 1`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Face {
    /// An index into its model's materials.
    pub material: u32,
    /// Its smooth patch: the triangles that can reach each other without crossing a seam.
    pub patch: u32,
    /// The triangle across each edge, or [`NO_FACE`] unless exactly two share it.
    pub neighbours: [u32; 3],
    pub edges: [EdgeKind; 3],
    /// The file's normals point out of the clockwise side.
    pub normals_reversed: bool,
}

/// What changes across an edge, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum EdgeKind {
    /// Nothing: the two faces are coplanar and agree in everything.
    Flat,
    /// Only the geometric normal, which shows under flat shading alone.
    Bend,
    /// The material, an attribute or the winding; or there is no neighbour.
    Seam,
}

/// Where a triangle came from. Both count from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Source {
    /// An index into the object names of its model, or of its scene.
    pub object: u32,
    /// Which face of its file, such as an `f` statement. Lines and dots count after the faces.
    pub face: u32,
}
