//! Feature edges, across which the picture can jump.
//!
//! A border has no face on its other side. A seam is where materials or attributes
//! disagree. A silhouette edge has a front face on one side and a back face on the other.
//! A patch is a set of faces that are connected without crossing a seam.

use crate::base::simd::{prefetch, set_bits};
use crate::geometry::{EdgeOrigin, VisibleInstance, WHOLE_FACE};
use crate::raster::Tile;
use crate::scene::mesh::EdgeKind;
use crate::settings::{Cull, Shading};

/// How many triangles ahead a face is prefetched, so that the loop does not wait on memory.
const PREFETCH_AHEAD: usize = 12;

/// The patch of a pixel that has no triangle.
const NO_PATCH: u32 = u32::MAX;

/// One edge of a triangle that is a border, a seam or a silhouette edge.
#[derive(Clone, Copy)]
pub(super) struct FeatureEdge {
    pub triangle: u32,
    pub edge: u32,
    /// The triangle's patch, then its neighbour's if this entry stands for both sides of the edge.
    /// Otherwise both are the triangle's.
    pub patches: [u32; 2],
}

#[derive(Default)]
pub(super) struct FeatureEdges {
    pub edges: Vec<FeatureEdge>,
    /// The patch of each drawn triangle, at its index plus one. Entry 0 is [`NO_PATCH`], so that a
    /// pixel with no triangle, which holds −1, needs no branch.
    patches: Vec<u32>,
}

impl FeatureEdges {
    /// Lists the feature edges of the `drawn` triangles.
    #[inline(always)]
    pub fn find(&mut self, tile: &Tile, drawn: &[u32]) {
        let job = tile.job;
        let shows =
            if job.settings.shading == Shading::Flat { EdgeKind::Bend } else { EdgeKind::Seam };
        let are_backs_culled = job.settings.cull != Cull::None || job.uniforms.has_one_sided;
        self.edges.clear();
        self.patches.resize(self.patches.len().max(tile.triangles.len() + 1), NO_PATCH);
        for (turn, &index) in drawn.iter().enumerate() {
            if let Some(&ahead) = drawn.get(turn + PREFETCH_AHEAD) {
                let ahead = &tile.triangles[ahead as usize];
                prefetch(tile.instance(ahead).faces, ahead.id.face);
            }
            let triangle = &tile.triangles[index as usize];
            let (visible @ &VisibleInstance { fronts, .. }, number) =
                (tile.instance(triangle), triangle.id.face);
            let mut scratch = None;
            let (face, is_front) = (visible.face(number, &mut scratch), fronts[number as usize]);
            let patch = visible.instance.first_patch + face.patch;
            self.patches[index as usize + 1] = patch;

            let is_front_across = |k: usize| fronts.get(face.neighbours[k] as usize) == Some(&true);
            let (seams, mut silhouettes) = (edge_bits(|k| face.edges[k] >= shows), 0);
            // Either face of a silhouette edge could list it. The back face does, since Hi-Z leaves
            // few back faces. The front face must too if its neighbour may be culled.
            if !is_front || are_backs_culled {
                silhouettes = edge_bits(|k| is_front_across(k) != is_front);
            }
            let own = FeatureEdge { triangle: index, edge: 0, patches: [patch; 2] };
            if triangle.edges != WHOLE_FACE {
                let matters = |&edge: &u32| match triangle.edges[edge as usize] {
                    EdgeOrigin::Face(edge) => (seams | silhouettes) >> edge & 1 == 1,
                    EdgeOrigin::Cut => true,
                    EdgeOrigin::Diagonal => false,
                };
                self.edges.extend((0..3).filter(matters).map(|edge| FeatureEdge { edge, ..own }));
                continue;
            }
            for k in set_bits(seams | silhouettes) {
                let (neighbour, mut feature_edge) =
                    (face.neighbours[k], FeatureEdge { edge: k as u32, ..own });
                // Of two opaque front faces, the first lists their seam for both.
                if is_front && is_front_across(k) && job.uniforms.all_opaque {
                    if neighbour < number {
                        continue;
                    }
                    feature_edge.patches[1] = visible.patch(neighbour);
                }
                self.edges.push(feature_edge);
            }
        }
    }

    #[inline(always)]
    pub fn patch_of(&self, triangle: i32) -> u32 {
        self.patches[(triangle + 1) as u32 as usize]
    }
}

/// One bit for each edge of a face.
#[inline(always)]
fn edge_bits(holds: impl Fn(usize) -> bool) -> u64 {
    u64::from(holds(0)) | u64::from(holds(1)) << 1 | u64::from(holds(2)) << 2
}
