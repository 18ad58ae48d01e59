//! Finds the few pixels that need subpixel areas at all.
//!
//! Across an inner edge of a smooth surface nothing changes, so a pixel there can take the face
//! at its centre. Areas matter where a visible border, seam or silhouette passes, and where two
//! faces may intersect. An intersection is no edge of the mesh, so it is found from depths:
//!
//! ```text
//!   nearer ↑   |      front face: its centre depth ± its depth range
//!              | |    ← second depth: the nearest that any other face comes
//!              | |    ← conservative depth: the farthest that the front face goes
//!                |
//!
//!   faces may intersect  ⇔  second depth ≥ conservative depth
//! ```
//!
//! A pixel whose centre sees fewer than two faces has no second depth, so this test passes it over.

use fearless_simd::prelude::*;
use fearless_simd::u8x64;

use super::feature_edges::FeatureEdges;
use super::pixel_list::{PixelBox, PixelSet, members};
use super::walk::{self, Walk};
use crate::base::grid::{Grid, PIXELS, SIDE};
use crate::base::simd::{Column, Floats, Width};
use crate::raster::hi_z::{Bounds, HiZ, SampledTarget};
use crate::raster::{CENTRE, DepthBuffer, Run, Tile};

/// The Hi-Z bias, in pixel widths: how far a rounded silhouette may lie behind the faces at all the
/// centres around it, and still not be culled.
///
/// One pixel inside the outline of a ball of radius r, its surface is √(2r) nearer than at the
/// outline. So 32 is enough for a radius of a few hundred pixels.
const CURVING_AWAY: f32 = 32.0;

pub(in crate::method) struct EdgePixels {
    /// The nearest triangle at each pixel's centre.
    pub depth_buffer: DepthBuffer,
    /// Whatever is behind this depth is hidden all over the pixel, unless an edge passes.
    conservative_depth: Grid<f32>,
    /// The nearest depth, anywhere in the pixel, of the faces that lost the test at its centre.
    second_depth: Grid<f32>,
    /// The edge pixels.
    pub marked: PixelSet,
    /// The edge pixels whose feature edges are all short.
    pub marked_by_short_edges: PixelSet,
    pub hi_z: HiZ,
    feature_edges: FeatureEdges,
    walk: Walk,
    /// The box of each triangle, at its index.
    pub(super) boxes: Vec<PixelBox>,
}

impl Default for EdgePixels {
    fn default() -> Self {
        Self {
            depth_buffer: DepthBuffer::default(),
            conservative_depth: Column([0.0; _]),
            second_depth: Column([0.0; _]),
            marked: [0; SIDE],
            marked_by_short_edges: [0; SIDE],
            hi_z: HiZ::default(),
            feature_edges: FeatureEdges::default(),
            walk: Walk::default(),
            boxes: Vec::new(),
        }
    }
}

impl EdgePixels {
    /// The index of each edge pixel.
    pub fn each(&self) -> impl Iterator<Item = usize> {
        members(&self.marked)
    }

    /// Draws the `opaque` triangles at the centres, and marks the pixels where faces may cross.
    #[inline(always)]
    pub fn draw_centres<V: Floats>(&mut self, width: Width<V>, tile: &Tile, opaque: &[u32]) {
        self.depth_buffer.clear();
        self.conservative_depth.fill(0.0);
        self.second_depth.fill(0.0);
        self.boxes.resize(self.boxes.len().max(tile.triangles.len()), PixelBox::default());
        let mut hi_z = std::mem::take(&mut self.hi_z);
        hi_z.draw(width, tile, opaque.iter().copied(), CURVING_AWAY, self);
        self.hi_z = hi_z;

        for (row, marked) in self.marked.iter_mut().enumerate() {
            let mut bits = 0;
            for column in (0..SIDE).step_by(V::LEN) {
                let first = row * SIDE + column;
                let conservative_depth =
                    self.conservative_depth.get::<_, V>(width.0, first).max(f32::MIN_POSITIVE);
                let may_cross =
                    self.second_depth.get::<_, V>(width.0, first).simd_ge(conservative_depth);
                bits |= may_cross.to_bitmask() << column;
            }
            *marked = bits;
        }
    }

    /// Marks the pixels in which a feature edge may be visible.
    #[inline(always)]
    pub fn mark_edges<V: Floats>(&mut self, width: Width<V>, tile: &Tile) {
        self.feature_edges.find(tile, &self.hi_z.drawn);
        let Self { depth_buffer, conservative_depth, feature_edges, walk, .. } = self;

        // Bit 0 is for a long edge, and bit 1 for a short one.
        let mut marks: Grid<u8> = Column([0; _]);
        for edges in feature_edges.edges.chunks(walk::EDGES) {
            walk.run(width, tile.triangles, edges);
            for (&entry, &depth) in walk.pixels.iter().zip(walk.depths.iter()) {
                let (pixel, tag) = (entry as usize % PIXELS, entry as usize / PIXELS);
                // A surface that curves away can have its edge well behind the face at the centre.
                // So an edge in the same patch as that face counts at any depth.
                let patch = feature_edges.patch_of(depth_buffer.triangle[pixel]);
                let patches = edges[tag / 2].patches;
                let shows = (f32::from_bits(depth) >= conservative_depth[pixel])
                    | (patch == patches[0])
                    | (patch == patches[1]);
                marks[pixel] |= u8::from(shows) << (tag % 2);
            }
        }
        for row in 0..SIDE {
            let marks: u8x64<_> = marks.get(width.0, row * SIDE);
            self.marked[row] |= marks.simd_ne(0).to_bitmask();
            self.marked_by_short_edges[row] = marks.simd_eq(2).to_bitmask();
        }
    }
}

impl SampledTarget for EdgePixels {
    #[inline(always)]
    fn conservative_depth(&self) -> &Grid<f32> {
        &self.conservative_depth
    }

    #[inline(always)]
    fn meet<V: Floats>(&mut self, indices: &[u32], bounds: &Bounds<V>) {
        PixelBox::note(indices, bounds, &mut self.boxes);
    }

    #[inline(always)]
    fn offset(&self) -> [f64; 2] {
        CENTRE
    }

    #[inline(always)]
    fn draw_run<V: Floats>(&mut self, run: &Run<V>, index: u32, depth_range: f32) {
        let width = run.depth.width();
        let held: V = self.depth_buffer.depth.get_from(width.0, run.first_pixel);
        let conservative_depth: V = self.conservative_depth.get_from(width.0, run.first_pixel);
        let second_depth: V = self.second_depth.get_from(width.0, run.first_pixel);
        let wins = self.depth_buffer.draw(run, index as usize);
        let depth = run.covered.select(run.depth, width.splat(f32::MIN));
        // If the stored face loses, its depth range is `held − conservative_depth`.
        let loser = wins.select(held + (held - conservative_depth), depth + depth_range);
        self.second_depth.set_from(run.first_pixel, second_depth.max(loser));
        self.conservative_depth
            .set_from(run.first_pixel, conservative_depth.max(depth - depth_range));
    }
}
