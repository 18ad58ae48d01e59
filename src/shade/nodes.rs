//! Shading for a method that integrates. It chooses the points, which quadrature calls *nodes*, and
//! reads the textures itself.

use super::block::Request;
pub(crate) use super::points::{BLOCK, Values};
use super::points::{Points, load, store};
use super::surface::Rows;
use super::{Factors, FilterFootprint, MapKind, Shader};
use crate::base::simd::{Column, Floats, dispatch_widest};
use crate::raster::Tile;

/// For each kind of map, its RGBA at each point.
pub(crate) type Texels = [[Values; 4]; MapKind::ALL.len()];

/// Texels that change nothing, unless they are those of a normal map.
pub(crate) fn white_texels() -> Box<Texels> {
    Box::new([[Column([1.0; _]); 4]; _])
}

/// The surface of a lane that holds no triangle. It has no opacity.
pub(crate) const NO_SURFACE: u32 = 0;

/// Up to a block of points.
#[derive(Default)]
pub(crate) struct Nodes(Points);

impl Nodes {
    /// From the place `first` on, puts points of the tile on surfaces that [`Shader::surface`] gave.
    #[inline(always)]
    pub fn set<V: Floats>(&mut self, first: usize, surfaces: V::Bits, at: [V; 2]) {
        self.0.starts.set(first, surfaces);
        store(&mut self.0.at, first, at);
    }

    /// The same for one point.
    #[inline(always)]
    pub fn set_one(&mut self, place: usize, surface: u32, [x, y]: [f32; 2]) {
        (self.0.starts[place], self.0.at[0][place], self.0.at[1][place]) = (surface, x, y);
    }
}

/// The colour at each node is `diffuse + highlight`. Both are premultiplied.
pub(crate) struct ShadedNodes<'a> {
    /// RGBA.
    pub diffuse: &'a [Values; 4],
    pub highlight: Option<&'a [Values; 3]>,
    /// Of unit length. It is there only under Phong shading.
    pub normal: &'a [Values; 3],
    /// The product of the lengths of all the vectors that were made unit on the way to that normal.
    pub length: &'a Values,
    /// In the space of the point lights, if there are any.
    pub place: &'a [Values; 3],
}

impl Shader {
    #[inline(always)]
    pub fn surface(&mut self, triangle: u32) -> u32 {
        self.surfaces.start_of(triangle as i32)
    }

    /// For the first `count`, bounds how far the normal turns within its reach, in pixels, of each.
    /// The shading must be Phong's.
    pub fn bound_turns(
        &mut self,
        tile: &Tile,
        nodes: &mut Nodes,
        count: usize,
        reaches: &Values,
        turns: &mut Values,
    ) {
        self.surfaces.set_up(tile);
        let points = &mut nodes.0;
        points.end_at(count);
        dispatch_widest!(tile.job.simd, width => for first in points.vectors(width) {
            let (at, reach) = (load(width, &points.at, first), reaches.get(width.0, first));
            turns.set(first, self.surfaces.of_lanes(width, points, first).turn_within(at, reach));
        });
    }

    /// Shades the first `count`. With no `texels`, every map is taken to be white, opaque and flat,
    /// and nothing emits.
    pub fn shade_nodes(
        &mut self,
        tile: &Tile,
        nodes: &mut Nodes,
        count: usize,
        texels: Option<&Texels>,
    ) -> ShadedNodes<'_> {
        self.surfaces.set_up(tile);
        nodes.0.end_at(count);
        let (part, mask) = (Factors::Apart, FilterFootprint::square(1.0));
        self.block.shade(&Request { tile, surfaces: &self.surfaces, part, mask, texels }, &nodes.0);
        ShadedNodes {
            diffuse: &self.block.colors,
            highlight: tile.job.uniforms.has_highlights.then_some(&self.block.highlight),
            normal: &self.block.light,
            length: &self.block.length,
            place: &self.block.place,
        }
    }
}
