//! Reference images: each pixel is within a tolerance of the filter's integral over the scene.
//!
//! 1. [`subdivision`](super::subdivision) finds the convex regions in which the same faces show,
//!    once [`fans`] of slivers are joined.
//! 2. Untextured faces that curve little are shaded at their [`centroids`]. [`dice`] cuts every
//!    other region at the borders of pixels, into [`quad`]s, with a [`layer`] for each face.
//! 3. [`factor_means`] averages each factor of a layer's colour: the [`maps`] in [`closed_form`],
//!    and the [`lighting`] from five points. [`mean`] multiplies the means, with an error bound.
//! 4. [`integrate`] accepts a quad whose bound fits the error [`budget`], as most do. Other quads
//!    are split, or cut into [`patches`] for [`gauss`] quadrature, until the error fits or the
//!    pixel's work is spent. Patches are also cut along the [`outlines`] of [`masks`].
//! 5. [`wide`] applies any filter but the box, to the colour's moments in [`filter_cells`] or at Gauss points.
//!    The quads of [`smooth_pixels`] are joined first. [`sums`] adds up the pixels.
//! 6. A few pixels whose work ran out get a [`retry`] with more.
//!
//! The same integrator takes a [`user`]'s shader, and gives [`fragments`] their weights.
//!
//! *Work* is computing time, counted in texel reads. A *node* is a point that a quadrature rule
//! shades. A *square* is a cell of a map's grid, within which the map is one polynomial.

mod budget;
mod centroids;
mod closed_form;
mod details;
mod dice;
mod faces;
mod factor_means;
mod fans;
mod filter_cells;
mod flips;
mod fragments;
mod gauss;
mod integrate;
mod lanes;
mod layer;
mod level;
mod lighting;
mod map_moments;
mod maps;
mod masks;
mod mean;
mod node_weights;
mod outlines;
mod patches;
mod placement;
mod quad;
mod retry;
mod smooth_pixels;
mod squares;
mod sums;
mod trace;
mod user;
mod wide;

use glam::DVec4;

use super::feibush::Feibush;
use super::subdivision::Visibility;
use crate::base::grid::{Grid, PIXELS};
use crate::method::{Implementation, Painter};
use crate::raster::{Pixels, Tile, Triangle};
use crate::settings::{Method, Settings, TextureFilter};
use crate::shade::Shader;
pub(crate) use fragments::FragmentFinder;
use integrate::Integrator;
use user::UserIntegrand;
pub(crate) use user::{ShaderFunction, StepMap, UserShader};

pub(in crate::method) const METHOD: Implementation =
    Implementation::painted_by::<Exact>().traced_by(trace::record);

#[derive(Default)]
pub(crate) struct Exact {
    visibility: Visibility,
    integrator: Integrator<'static>,
    /// The tile's triangles, with its fans joined.
    rejoined: Vec<Triangle>,
    /// For the texture filters that are not integrated.
    feibush: Feibush,
}

/// One thread's memory for integrating a user's shader.
#[derive(Default)]
pub(crate) struct UserPainter<'a> {
    visibility: Visibility,
    integrator: Integrator<'a>,
}

impl<'a> UserPainter<'a> {
    pub fn paint(&mut self, tile: &Tile, shader: &mut Shader, user: &'a UserShader<'a>) {
        let Self { visibility, integrator } = self;
        integrator.user = Some(Box::new(UserIntegrand::new(user, tile)));
        integrator
            .run(tile, shader, &mut Pixels::boxed(), |add| visibility.for_each_stack(tile, add));
    }

    /// One channel of a pixel of the last tile. Alpha follows the shader's channels.
    pub fn value(&self, pixel: usize, channel: usize) -> f32 {
        self.integrator.user.as_ref().map_or(0.0, |user| user.value(pixel, channel))
    }

    pub fn estimates(&self) -> &Grid<f32> {
        &self.integrator.sums.estimates
    }
}

/// Whether these settings promise the tolerance. Under a texture filter that blurs there is no true
/// image to converge to, so only coverage is exact.
pub(crate) fn integrates(settings: &Settings) -> bool {
    settings.method == Method::Exact
        && match settings.chosen_texture_filter() {
            TextureFilter::Bilinear | TextureFilter::Nearest => true,
            TextureFilter::Trilinear | TextureFilter::Anisotropic | TextureFilter::Feibush => false,
        }
}

impl Painter for Exact {
    fn paint(&mut self, given: &Tile, shader: &mut Shader, pixels: &mut Pixels) {
        if !integrates(given.job.settings) {
            return self.feibush.paint(given, shader, pixels);
        }
        let Self { visibility, integrator, rejoined, .. } = self;
        // Terms are kept for each of the tile's own triangles.
        let is_rejoined = integrator.sums.terms.is_none() && fans::rejoin(given, rejoined);
        let triangles = if is_rejoined { rejoined } else { given.triangles };
        let tile = &Tile { triangles, is_rejoined, ..*given };
        // The shader knows a triangle by its index.
        if is_rejoined {
            shader.begin(tile);
        }
        integrator.run(tile, shader, pixels, |add| visibility.for_each_stack(tile, add));
        if is_rejoined {
            shader.begin(given);
        }
    }

    fn estimates(&self) -> Option<&Grid<f32>> {
        Some(&self.integrator.sums.estimates)
    }
}

impl Exact {
    /// Visits each pixel and triangle of a tile, with the alpha that the triangle adds there.
    pub fn for_each_alpha(
        &mut self,
        tile: &Tile,
        shader: &mut Shader,
        mut visit: impl FnMut(usize, u32, f32),
    ) {
        if !integrates(tile.job.settings) {
            return self.feibush.for_each_alpha(tile, shader, visit);
        }
        for (pixel, terms) in self.terms(tile, shader).into_iter().enumerate() {
            terms.into_iter().for_each(|(triangle, color)| visit(pixel, triangle, color.w as f32));
        }
    }

    /// Paints a tile, and returns what each triangle added to each pixel.
    fn terms(&mut self, tile: &Tile, shader: &mut Shader) -> Vec<Vec<(u32, DVec4)>> {
        self.integrator.sums.terms = Some(vec![Vec::new(); PIXELS]);
        self.paint(tile, shader, &mut Pixels::boxed());
        self.integrator.sums.terms.take().unwrap_or_default()
    }
}
