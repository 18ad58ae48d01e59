//! The first look at a batch of quads: the mean of each factor of each layer's colour, and the
//! product of those, with a bound on how far that is from the mean of the product.

use std::ops::Range;

use glam::Vec4;

use super::details;
use super::faces::Faces;
use super::fragment::Fragment;
use super::lighting::{Light, Lighting};
use super::maps::Maps;
use super::mean::Mean;
use super::quad::Quad;
use crate::base::simd::dispatch;
use crate::raster::Tile;
use crate::scene::material::MapKind;
use crate::shade::Shader;

/// Layers that less than this share of light reaches are left out. An `f32` cannot hold them.
const UNSEEN: f32 = 1e-8;

/// What was found of one quad.
#[derive(Default)]
pub(super) struct Finding {
    pub fragments: Range<usize>,
    pub color: Mean,
    /// The sum of those of its fragments.
    pub squares: f32,
    /// The part of the colour's error that comes from coarser levels, which no quadrature can mend.
    pub coarse_error: f32,
    /// The part that comes from perspective in the texture of its last layer.
    pub perspective_error: f32,
    /// Whether the limit on work chose one of those levels.
    pub is_forced: bool,
    /// Whether its alpha varies, so that an error can let the background through.
    pub is_cut_out: bool,
}

#[derive(Default)]
pub(super) struct Survey {
    /// Those that show, quad by quad and from front to back.
    pub fragments: Vec<Fragment>,
    maps: Maps,
    lighting: Lighting,
}

impl Survey {
    /// The quads' layers are ranges of `stacks`, which holds places in `faces`. `coarsening` gives
    /// the error in a quad's colour that may be spent on reading a coarser level.
    pub fn run(
        &mut self,
        tile: &Tile,
        shader: &mut Shader,
        faces: &Faces,
        stacks: &[u32],
        coarsening: impl Fn(&Quad) -> f32,
        quads: &[Quad],
    ) {
        let uniforms = &tile.job.uniforms;
        self.fragments.clear();
        // With wide vectors a fragment is written in place, and not by a call to copy it.
        dispatch!(tile.job.simd, _simd => for (index, quad) in quads.iter().enumerate() {
            for &face in &stacks[quad.layers()] {
                self.fragments.push(Fragment::BLANK);
                if let Some(fragment) = self.fragments.last_mut() {
                    (fragment.quad, fragment.face) = (index as u32, face);
                }
            }
        });
        if !uniforms.all_opaque {
            self.maps.average(tile, MapKind::Opacity, faces, quads, &mut self.fragments);
            self.drop_unseen(faces);
        }
        for &kind in &uniforms.map_kinds {
            if !matches!(kind, MapKind::Color | MapKind::Opacity) {
                self.maps.average(tile, kind, faces, quads, &mut self.fragments);
            }
        }
        self.lighting.average(tile, shader, faces, quads, &self.fragments);
        if uniforms.reads(MapKind::Color) {
            self.allow_coarsening(quads, coarsening);
            self.maps.average(tile, MapKind::Color, faces, quads, &mut self.fragments);
        }
    }

    /// Shares each quad's allowance among its layers, by how much of their light gets through.
    fn allow_coarsening(&mut self, quads: &[Quad], allowance: impl Fn(&Quad) -> f32) {
        let mut lights = self.lighting.found.iter();
        for stack in self.fragments.chunk_by_mut(|a, b| a.quad == b.quad) {
            let (mut share, mut through) =
                (allowance(&quads[stack[0].quad as usize]) / stack.len() as f32, 1.0);
            for (fragment, Light { diffuse, .. }) in stack.iter_mut().zip(&mut lights) {
                let opacity = fragment.maps[MapKind::Opacity as usize];
                // Detail that a level has averaged away could line up with a cut-out's.
                share = if opacity.range > 0.0 { 0.0 } else { share };
                // It could as well with a normal map's, though that does nothing to the next layer.
                let is_bumpy = fragment.maps[MapKind::Normal as usize].range > 0.0;
                let brightest = through * (diffuse.brightest() + diffuse.range);
                fragment.coarsening = if is_bumpy { 0.0 } else { share / (brightest + 1e-6) };
                through *= 1.0 - diffuse.value.w * opacity.value.w;
            }
        }
    }

    /// In foliage most layers are either clear or hidden, and need no colour.
    fn drop_unseen(&mut self, faces: &Faces) {
        let (mut quad, mut most_through) = (u32::MAX, 1.0);
        self.fragments.retain(|fragment| {
            if fragment.quad != quad {
                (quad, most_through) = (fragment.quad, 1.0);
            }
            let Mean { value, range, .. } = fragment.maps[MapKind::Opacity as usize];
            let is_seen = most_through > UNSEEN && value.w + range > 0.0;
            most_through *=
                1.0 - faces.all[fragment.face as usize].opacity * (value.w - range).max(0.0);
            is_seen
        });
    }

    /// Lays the fragments of one quad, from `first` on, over one another.
    #[inline(always)]
    pub fn composite(&mut self, tile: &Tile, faces: &Faces, first: usize) -> Finding {
        let quad = self.fragments[first].quad;
        let mut finding = Finding { fragments: first..first, ..Finding::default() };
        let mut through = None::<Mean>;
        for index in first..self.fragments.len() {
            let (fragment, light) = (&mut self.fragments[index], &self.lighting.found[index]);
            if fragment.quad != quad {
                break;
            }
            let ([texture, opacity, ..], [color_level, opacity_level, ..]) =
                (fragment.maps, fragment.levels);
            let most_through = through.map_or(1.0, |it| it.value.w + it.range);
            let mut color = texture.lit_by(light.diffuse).plus(light.highlight);
            if tile.job.uniforms.has_details {
                let face = &faces.all[fragment.face as usize];
                let coarse_error;
                (color, coarse_error) = details::color(tile, face, fragment, *light);
                finding.coarse_error += coarse_error * most_through;
                finding.is_forced |= fragment.levels.iter().any(|level| level.is_forced);
            }
            let brightest = most_through * light.diffuse.brightest();
            finding.coarse_error += color_level.error * brightest;
            if through.is_some()
                || light.diffuse.value.w * opacity.value.w < 1.0
                || opacity.range > 0.0
            {
                let before = through.unwrap_or(Mean::ONE);
                color = color.times(opacity).times(before);
                let constant = Mean { value: Vec4::splat(light.diffuse.value.w), ..Mean::ZERO };
                let after = before.times(opacity.times(constant).complement());
                through = Some(Mean {
                    range: after.range.min(1.0),
                    error: after.error.min(1.0),
                    ..after
                });
                finding.coarse_error += opacity_level.error;
                finding.is_cut_out |= opacity.range > 0.0;
            }
            finding.perspective_error = fragment.perspective_error * brightest;
            fragment.color = color.value;
            finding.color = finding.color.plus(color);
            finding.squares += fragment.squares;
            finding.is_forced |= color_level.is_forced | opacity_level.is_forced;
            finding.fragments.end += 1;
        }
        finding
    }
}
