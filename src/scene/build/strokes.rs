//! Gives each line and dot the triangles of a polygon. Its corners wait at the two ends, until a
//! frame spreads them to the stroke's width on the screen. So every method draws it as any face.
//!
//! ```text
//!       4 ___________ 3
//!     5 /|          /|\ 2      The first half of the corners belongs to the second end.
//!     6 \|  a     b  |/ 1      A dot has both ends at one place.
//!        `-----------'
//!       7             0
//! ```

use std::collections::HashMap;

use glam::{DVec3, Vec3};

use super::is_drawable;
use crate::scene::material::Material;
use crate::scene::mesh::{Attributes, EdgeKind, Face, Mesh, NO_FACE, Source, Strokes};
use crate::scene::soup::Soup;

/// Polygons have fewer corners where more would take over this many triangles.
const AMPLE_TRIANGLES: usize = 1 << 20;

pub(super) struct Stroke {
    ends: [DVec3; 2],
    colors: [[f32; 3]; 2],
    /// Only a dot can have one, and only then is it lit.
    normal: Option<Vec3>,
    material: u32,
    source: Source,
}

/// The lines and the dots that can be drawn. Each gets a material with no maps.
pub(super) fn take(soup: &mut Soup, materials: &mut Vec<Material>) -> [Vec<Stroke>; 2] {
    let (mut kinds, mut variants) = ([Vec::new(), Vec::new()], HashMap::new());
    for loose in std::mem::take(&mut soup.strokes) {
        let ends = loose.positions.map(|index| soup.positions[index as usize]);
        if !ends.into_iter().all(is_drawable) {
            continue;
        }
        let is_dot = loose.positions[0] == loose.positions[1];
        let normal = soup.unit_normal(loose.normal).filter(|_| is_dot);
        let material = *variants.entry((loose.material, normal.is_some())).or_insert_with(|| {
            let own = &materials[loose.material as usize];
            let Material { diffuse, emission, opacity, is_unlit, .. } = *own;
            let is_unlit = is_unlit || normal.is_none();
            let highlight = own.highlight.filter(|_| !is_unlit);
            let plain = Material::default();
            materials.push(Material { diffuse, highlight, emission, opacity, is_unlit, ..plain });
            materials.len() as u32 - 1
        });
        let colors = loose.positions.map(|index| soup.color_at(index));
        let stroke = Stroke { ends, colors, normal, material, source: loose.source };
        kinds[usize::from(is_dot)].push(stroke);
    }
    kinds
}

/// Adds them after the mesh's faces.
pub(super) fn append(mesh: &mut Mesh, [lines, dots]: [Vec<Stroke>; 2]) {
    for (strokes, are_dots) in [(lines, false), (dots, true)] {
        if strokes.is_empty() {
            continue;
        }
        let is_cheap = |corners: &usize| strokes.len() * (corners - 2) <= AMPLE_TRIANGLES;
        let corners = [16, 8].into_iter().skip(usize::from(!are_dots)).find(is_cheap).unwrap_or(4);
        let (first_vertex, first_face) = (mesh.positions.len(), mesh.faces.len());
        mesh.strokes.push(Strokes {
            count: strokes.len(),
            corners,
            are_dots,
            first_vertex,
            first_face,
        });
        let polygon = triangulate(corners as u32);
        let first_patch = mesh.faces.iter().map(|face| face.patch + 1).max().unwrap_or(0);
        for (stroke, patch) in strokes.iter().zip(first_patch..) {
            add(mesh, stroke, &polygon, patch);
        }
    }
}

/// A triangle of the polygon: its corners, and the triangle across each of its edges.
type Part = ([u32; 3], [Option<u32>; 3]);

fn add(mesh: &mut Mesh, stroke: &Stroke, polygon: &[Part], patch: u32) {
    let [vertex, attribute, face] =
        [mesh.positions.len(), mesh.attributes.len(), mesh.faces.len()].map(|it| it as u32);
    let half = polygon.len() / 2 + 1;
    let normal = stroke.normal.unwrap_or(Vec3::Z).into();
    for end in [1, 0] {
        mesh.positions.extend(std::iter::repeat_n(stroke.ends[end], half));
        mesh.attributes.push(Attributes { normal, uv: [0.0; 2], color: stroke.colors[end] });
    }
    for (corners, across) in polygon {
        mesh.triangles.push(corners.map(|k| vertex + k));
        mesh.corners.push(corners.map(|k| attribute + k / half as u32));
        mesh.sources.push(stroke.source);
        mesh.faces.push(Face {
            material: stroke.material,
            patch,
            neighbours: across.map(|other| other.map_or(NO_FACE, |other| face + other)),
            edges: across.map(|other| other.map_or(EdgeKind::Seam, |_| EdgeKind::Flat)),
            normals_reversed: false,
        });
    }
}

/// A fan for each end, and two triangles between them.
fn triangulate(corners: u32) -> Vec<Part> {
    let half = corners / 2;
    let fans = [0, half]
        .into_iter()
        .flat_map(|first| (first + 2..first + half).map(move |corner| [first, corner - 1, corner]));
    let triangles: Vec<_> = fans.chain([[0, half - 1, half], [0, half, corners - 1]]).collect();
    let with_edge = |from: u32, to: u32| {
        let has = |it: &[u32; 3]| (0..3).any(|k| (it[k], it[(k + 1) % 3]) == (from, to));
        triangles.iter().position(has).map(|index| index as u32)
    };
    triangles.iter().map(|&it| (it, [0, 1, 2].map(|k| with_edge(it[(k + 1) % 3], it[k])))).collect()
}
