//! Turns what each pixel sees into colour, a vector of samples at a time.
//!
//! Shading is deferred: a method first settles what is visible, so nothing hidden is shaded.

mod anisotropic;
mod block;
pub(crate) mod cut_outs;
mod details;
mod feibush;
mod layers;
mod light;
mod mask;
pub(crate) mod nodes;
mod points;
mod reads;
pub(crate) mod reflection;
mod reflections;
mod sampler;
mod samples;
mod shading_point;
mod surface;
pub(crate) mod surface_points;
mod taps;
mod texels;
pub(crate) mod trace;
pub(crate) mod unseen;
mod whole;

use glam::{Mat4, Vec4};

use block::{Request, ShadingBlock};
pub(crate) use feibush::FilterFootprint;
pub(crate) use layers::Layer;
use points::{BLOCK, Points};
pub(crate) use sampler::wrap_texel;
pub(crate) use samples::SampleColors;
pub(crate) use shading_point::{Factors, ShadingPoint};
use surface::Surfaces;
pub(crate) use surface::{normal_at, texture_planes};
pub(crate) use texels::{Precision, TexelReader};

use crate::base::grid::Grid;
use crate::base::sort;
use crate::raster::{Pixels, Tile};
use crate::scene::material::MapKind;

/// The part of one triangle that shows in one pixel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fragment {
    pub pixel: u32,
    pub triangle: u32,
    /// The shading point, in the tile.
    pub at: [f32; 2],
    /// The coverage mask: one bit for each sample, or subpixel area, that the fragment owns.
    pub mask: u32,
    /// The fragment's weight in the pixel's colour.
    pub weight: f32,
}

/// What the pixels of a tile see, other than a single opaque triangle.
#[derive(Default)]
pub(crate) struct Mixed {
    /// The opaque fragments, in any order.
    pub fragments: Vec<Fragment>,
    /// The translucent fragments in front of all that is opaque, in any order.
    pub layers: Vec<Layer>,
}

impl Mixed {
    pub fn clear(&mut self) {
        self.fragments.clear();
        self.layers.clear();
    }
}

/// Where the samples of a pixel are.
#[derive(Clone, Copy)]
pub(crate) struct Sampling {
    /// Where a pixel with a single triangle is shaded, from its corner.
    pub offset: [f64; 2],
    /// The width, in pixels, that one shaded point stands for. The mipmap level follows from this.
    pub spacing: f32,
    /// How many bits a coverage mask has.
    pub mask_bits: u32,
    /// The position in a pixel of each bit's sample. If empty, layers have one order at every bit.
    pub points: &'static [[f64; 2]],
}

impl Sampling {
    pub fn at_centre(mask_bits: u32) -> Self {
        Self { offset: crate::raster::CENTRE, spacing: 1.0, mask_bits, points: &[] }
    }

    /// Centres the texture filter on the pixel, or on `at` if samples are under a pixel apart.
    #[inline(always)]
    fn shading_point(&self, triangle: u32, at: [f32; 2], pixel: u32) -> ShadingPoint {
        if self.spacing < 1.0 {
            ShadingPoint::at(triangle, at)
        } else {
            ShadingPoint::in_pixel(triangle, at, pixel)
        }
    }
}

/// Fragments are sorted into this many runs of a tile's triangles.
const FACE_CLASSES: usize = 512;

/// One worker's shading state.
#[derive(Default)]
pub(crate) struct Shader {
    surfaces: Surfaces,
    runs: Box<whole::Runs>,
    block: Box<ShadingBlock>,
    /// The blocks of points to shade. The list never shrinks, so that its memory is reused.
    points: Vec<Points>,
    colors: Vec<Vec4>,
    spare_layers: Vec<Layer>,
    spare_fragments: Vec<Fragment>,
}

impl Shader {
    /// Forgets the triangles of the last tile.
    pub fn begin(&mut self, tile: &Tile) {
        self.surfaces.begin(tile);
    }

    /// Does some work in which glass has the alpha of this channel, and not that of green.
    pub fn with_alpha_of(&mut self, channel: usize, work: impl FnOnce(&mut Self)) {
        self.block.alpha_channel = Some(channel);
        work(self);
        self.block.alpha_channel = None;
    }

    /// Colours a tile. `whole` has the pixels that see one triangle, and `mixed` has the rest.
    pub fn paint(
        &mut self,
        tile: &Tile,
        whole: &Grid<i32>,
        mixed: &mut Mixed,
        sampling: Sampling,
        pixels: &mut Pixels,
    ) {
        self.paint_whole(tile, whole, sampling, pixels);
        let footprint = FilterFootprint::square(sampling.spacing);
        if !mixed.layers.is_empty() {
            mixed.fragments.sort_by_key(|fragment| fragment.pixel);
            layers::sort(&mut mixed.layers, &mut self.spare_layers);
            if let Some(ties) = tile.ties() {
                layers::settle_ties(&mut mixed.layers, ties);
            }
            let shading_points =
                mixed.layers.iter().map(|it| sampling.shading_point(it.triangle, it.at, it.pixel));
            // An opacity does not scale what glass reflects.
            if !tile.job.uniforms.has_glass
                && mixed.layers.iter().all(|layer| layer.opacity.is_some())
            {
                self.shade(tile, shading_points, Factors::Opaque, footprint);
                for (color, layer) in self.colors.iter_mut().zip(&mixed.layers) {
                    *color *= layer.opacity.unwrap_or(1.0);
                }
            } else {
                self.shade(tile, shading_points, Factors::All, footprint);
            }
            layers::composite(mixed, &self.colors, tile.triangles, sampling, pixels);
        }
        // The fragments of neighbouring faces mostly share a texture and its level, and so a vector.
        if !tile.job.uniforms.map_kinds.is_empty() && mixed.fragments.len() > BLOCK {
            let shift = (tile.triangles.len() / FACE_CLASSES + 1).next_power_of_two().ilog2();
            let class = |fragment: &Fragment| (fragment.triangle >> shift) as usize;
            sort::by_counting::<_, FACE_CLASSES>(
                mixed.fragments.iter().copied(),
                class,
                &mut self.spare_fragments,
            );
            std::mem::swap(&mut mixed.fragments, &mut self.spare_fragments);
        }
        let shading_points =
            mixed.fragments.iter().map(|it| sampling.shading_point(it.triangle, it.at, it.pixel));
        for (fragment, &color) in
            mixed.fragments.iter().zip(self.shade(tile, shading_points, Factors::Opaque, footprint))
        {
            pixels.add(fragment.pixel as usize, (color * fragment.weight).into());
        }
    }

    /// The colours at some points of the tile, premultiplied by their opacity.
    pub fn shade(
        &mut self,
        tile: &Tile,
        shading_points: impl Iterator<Item = ShadingPoint>,
        part: Factors,
        footprint: FilterFootprint,
    ) -> &[Vec4] {
        let mut count = 0;
        for point in shading_points {
            if count == self.points.len() * BLOCK {
                self.points.push(Points::default());
            }
            let start = self.surfaces.start_of(point.triangle as i32);
            self.points[count / BLOCK].set(count, start, point);
            count += 1;
        }
        self.shade_points(tile, count, part, footprint);
        &self.colors[..count]
    }

    #[inline(never)]
    fn shade_points(
        &mut self,
        tile: &Tile,
        count: usize,
        part: Factors,
        footprint: FilterFootprint,
    ) {
        self.surfaces.set_up(tile);
        self.colors.clear();
        let request =
            Request { tile, surfaces: &self.surfaces, part, mask: footprint, texels: None };
        for (points, first) in self.points.iter_mut().zip((0..count).step_by(BLOCK)) {
            points.end_at(BLOCK.min(count - first));
            let channels = self.block.shade(&request, points).each_ref();
            // A block holds its colours channel by channel. Transposing gives four RGBA values.
            for first in (0..points.count).step_by(4) {
                let [r, g, b, a] = channels.map(|channel| Vec4::from_slice(&channel.0[first..]));
                let Mat4 { x_axis, y_axis, z_axis, w_axis } =
                    Mat4::from_cols(r, g, b, a).transpose();
                self.colors.extend_from_slice(&[x_axis, y_axis, z_axis, w_axis]);
            }
        }
    }
}
