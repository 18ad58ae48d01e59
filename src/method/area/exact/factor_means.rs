//! The first estimate of each quad's colour. Every factor of every layer is averaged by itself, and
//! the means are multiplied, with a bound on how far the result is from the mean of the product.

use std::ops::Range;

use glam::Vec4;

use super::details;
use super::faces::Faces;
use super::layer::QuadLayer;
use super::level::Choice;
use super::lighting::{Light, Lighting};
use super::maps::{Maps, Source};
use super::mean::{Mean, RANGE_PER_DEVIATION, largest};
use super::quad::Quad;
use super::wide::Term;
use crate::base::plane::{greater, lesser};
use crate::raster::Tile;
use crate::scene::material::MapKind;
use crate::shade::Shader;

/// A layer behind a lower transmittance is left out, since an `f32` sum would lose it.
const LEAST_TRANSMITTANCE: f32 = 1e-8;

/// A layer that has no bound is taken to vary by its own brightness, and by at least this.
const LEAST_RANGE: f32 = 0.25;

/// A quad's composited mean colour, and what is needed to choose how to refine the quad.
#[derive(Default)]
pub(super) struct QuadMean {
    pub layers: Range<usize>,
    pub color: Mean,
    /// The sum of the layers' [`QuadLayer::squares`].
    pub squares: f32,
    /// The part of the error that comes from coarser mipmap levels. Quadrature cannot reduce it.
    pub coarse_error: f32,
    /// The part of the error that comes from perspective in the last layer's texture.
    pub perspective_error: f32,
    /// Whether the limit on work forced any map to a coarser level.
    pub is_forced: bool,
    /// Whether the quad's alpha varies, so that an error can let the background through.
    pub is_cut_out: bool,
    /// For a cut-out quad, a bound on any layer's colour before its opacity map is applied.
    pub peak: f32,
}

/// How a quad's colour varies.
#[derive(Default)]
pub(super) struct Variation {
    /// The light's part of the range, its steepest change per pixel, and the range of what is not linear.
    pub of_light: f32,
    pub steepness: f32,
    pub curve: f32,
    /// The colour maps' part of the range, and a bound on the standard deviation of that part.
    pub of_textures: f32,
    pub deviation: f32,
    /// See [`MapMoments`](super::map_moments::MapMoments).
    pub noise: f32,
    pub doubt: f32,
    /// The part of the mean's error bound that the maps' deviations rule out.
    pub relief: f32,
}

#[derive(Default)]
pub(super) struct FactorMeans {
    /// The visible layers, quad by quad and from front to back.
    pub layers: Vec<QuadLayer>,
    /// Whether the filter needs moments as well as means.
    pub has_moments: bool,
    /// Each layer's term of one quad's colour, after [`Self::find_terms`].
    pub terms: Vec<Term>,
    /// For an entry of `stacks`, the level of the colour map that the entry's quads must read, or zero
    /// if each may choose. The list may be the shorter.
    pub inherited: Vec<u8>,
    /// The kinds of map that may have been written in `layers`.
    kinds: Vec<MapKind>,
    maps: Maps,
    lighting: Lighting,
}

impl FactorMeans {
    /// Each quad's layers are a range of `stacks`, which holds indices into `faces`. `coarsening`
    /// gives the error in a quad's colour that may be spent on reading a coarser mipmap level.
    pub fn run(
        &mut self,
        tile: &Tile,
        shader: &mut Shader,
        faces: &Faces,
        stacks: &[u32],
        coarsening: impl Fn(&Quad) -> f32,
        quads: &[Quad],
    ) {
        let (uniforms, source) = (&tile.job.uniforms, |kind| Source { tile, kind, faces, quads });
        self.average_maps(tile, faces, stacks, quads, false);
        self.lighting.average(tile, shader, faces, quads, &self.layers);
        if self.has_moments {
            self.maps.moments.resize(self.layers.len(), Default::default());
        }
        if uniforms.reads(MapKind::Color) {
            let allowed = |layers: &[QuadLayer], index: usize| {
                let allowance = coarsening(&quads[layers[index].quad as usize]);
                allowance * coarsening_fraction(layers, faces, &self.lighting, index)
            };
            self.maps.average(source(MapKind::Color), &allowed, &mut self.layers);
        }
        if uniforms.has_bright_maps {
            for (index, layer) in self.layers.iter().enumerate() {
                self.lighting.scale_unseen(index, layer.map_peak());
            }
        }
    }

    /// Lists the layers that show, and averages the finest level of their maps.
    pub fn average_maps(
        &mut self,
        tile: &Tile,
        faces: &Faces,
        stacks: &[u32],
        quads: &[Quad],
        with_color: bool,
    ) {
        let uniforms = &tile.job.uniforms;
        self.list(tile, stacks, quads);
        self.maps.moments.clear();
        let (source, finest) =
            (|kind| Source { tile, kind, faces, quads }, |_: &[QuadLayer], _| 0.0);
        if !uniforms.all_opaque {
            self.maps.average(source(MapKind::Opacity), &finest, &mut self.layers);
            self.drop_hidden(faces);
        }
        for &kind in &uniforms.map_kinds {
            if kind != MapKind::Opacity && (with_color || kind != MapKind::Color) {
                self.maps.average(source(kind), &finest, &mut self.layers);
            }
        }
    }

    /// Fills `layers` with a blank entry for each layer of each quad.
    fn list(&mut self, tile: &Tile, stacks: &[u32], quads: &[Quad]) {
        // Layers are large, so the last batch's are reused, and only the maps in use are reset.
        let kinds = &tile.job.uniforms.map_kinds;
        if self.kinds != *kinds {
            self.layers.clear();
            self.kinds.clone_from(kinds);
        }
        let count = quads.iter().map(|quad| quad.layers().len()).sum();
        self.layers.resize(count, QuadLayer::BLANK);
        for &kind in kinds {
            self.layers.iter_mut().for_each(|layer| layer.blank_out(kind));
        }
        let mut layers = self.layers.iter_mut();
        for (index, quad) in (0..).zip(quads) {
            for (&face, layer) in stacks[quad.layers()].iter().zip(&mut layers) {
                (layer.quad, layer.face) = (index, face);
                (layer.is_uncut, layer.is_unread) = (false, false);
            }
        }
        if !self.inherited.is_empty() {
            for (entry, layer) in quads.iter().flat_map(Quad::layers).zip(&mut self.layers) {
                let level = self.inherited.get(entry).copied().unwrap_or(0);
                layer.levels[MapKind::Color as usize] =
                    Choice { level, is_inherited: level > 0, ..Choice::FINEST };
            }
        }
    }

    /// In foliage most layers are either clear or hidden, and need no colour.
    fn drop_hidden(&mut self, faces: &Faces) {
        let (mut quad, mut most_through) = (u32::MAX, 1.0);
        self.layers.retain(|layer| {
            if layer.quad != quad {
                (quad, most_through) = (layer.quad, 1.0);
            }
            let Mean { value, range, .. } = layer.maps[MapKind::Opacity as usize];
            let is_seen = most_through > LEAST_TRANSMITTANCE && value.w + range > 0.0;
            most_through *= 1.0
                - faces.all[layer.face as usize].bounds.least_opacity * (value.w - range).max(0.0);
            is_seen
        });
    }

    /// A quad's colour, if the quad has just one opaque layer and the scene has no [`details`].
    #[inline(always)]
    pub fn alone(&self, tile: &Tile, faces: &Faces, quad: &Quad, index: usize) -> Option<Mean> {
        let (layer, light) = (&self.layers[index], self.lighting.of(index));
        let is_alone = quad.layers().len() == 1 && !tile.job.uniforms.has_details;
        (is_alone && faces.all[layer.face as usize].is_opaque)
            .then(|| light.on(layer.maps[MapKind::Color as usize]))
    }

    /// Replaces a lone layer's colour map by its mean, if the map is so faint that this errs by no
    /// more than `allowed`. Gauss points then need no cuts along texels. Returns the error.
    pub fn flatten(&mut self, faces: &Faces, found: &QuadMean, allowed: f32) -> Option<f32> {
        let [layer] = &mut self.layers[found.layers.clone()] else { return None };
        let bounds = faces.all[layer.face as usize].bounds;
        let is_bounded = !bounds.needs_quadrature && bounds.reflectance[3] == 0.0;
        if layer.varied != MapKind::Color.bit() || found.is_forced || !is_bounded {
            return None;
        }
        // The highlight's error also bounds the diffuse light that lies between the nodes.
        let Light { diffuse, highlight, .. } = self.lighting.of(found.layers.start);
        let texture = &mut layer.maps[MapKind::Color as usize];
        let error = texture.error * (diffuse.brightest() + diffuse.range + highlight.error)
            + texture.range * (diffuse.range / 4.0 + highlight.error);
        (error <= allowed).then(|| {
            (texture.range, layer.varied) = (0.0, 0);
            error
        })
    }

    /// Finds a composited quad's `terms` by the product rule. `None` if any map varies but the colour
    /// maps.
    #[inline(always)]
    pub fn find_terms(&mut self, found: &QuadMean) -> Option<Variation> {
        let (mut through, mut variation) = (1.0, Variation::default());
        self.terms.clear();
        for index in found.layers.clone() {
            let (layer, light) = (&self.layers[index], self.lighting.of(index));
            let [texture, opacity, _, specular, ..] = &layer.maps;
            if layer.varied & !MapKind::Color.bit() != 0 || opacity.range > 0.0 {
                return None;
            }
            let ([of_diffuse, of_highlight], curves) = self.lighting.slopes_of(index);
            let map = &self.maps.moments[index];
            let weight = through * opacity.value.w;
            let gradient = [0, 1].map(|axis| {
                (of_diffuse[axis] * texture.value + of_highlight[axis] * specular.value) * weight
            });
            let lit = light.diffuse.value * weight;
            self.terms.push(Term {
                color: layer.color,
                gradient: Some(gradient),
                moments: (texture.range > 0.0).then(|| map.moments.map(|moment| moment * lit)),
            });
            let of_light = light.diffuse.range * texture.brightest()
                + light.highlight.range * specular.brightest();
            let gain = (light.diffuse.brightest() + light.diffuse.range) * weight;
            variation.of_light += of_light * weight;
            variation.curve +=
                (curves[0] * texture.brightest() + curves[1] * specular.brightest()) * weight;
            variation.steepness += largest(gradient[0].abs().max(gradient[1].abs()));
            variation.of_textures += texture.range * gain;
            variation.deviation += lesser(map.deviation, texture.range / 2.0) * gain;
            let excess = greater(texture.range - RANGE_PER_DEVIATION * map.deviation, 0.0);
            variation.relief += excess * light.diffuse.range / 8.0 * weight;
            variation.noise += map.noise * gain;
            variation.doubt = greater(variation.doubt, map.doubt);
            through -= lit.w;
        }
        Some(variation)
    }

    /// Composites the layers of one quad, which start at `first`, from front to back.
    #[inline(always)]
    pub fn composite(&mut self, tile: &Tile, faces: &Faces, first: usize) -> QuadMean {
        let quad = self.layers[first].quad;
        let mut found = QuadMean { layers: first..first, ..QuadMean::default() };
        let (mut through, mut needs_quadrature) = (None::<Mean>, false);
        for index in first..self.layers.len() {
            let (layer, light) = (&mut self.layers[index], self.lighting.of(index));
            if layer.quad != quad {
                break;
            }
            let ([texture, opacity, ..], [color_level, opacity_level, ..]) =
                (layer.maps, layer.levels);
            let most_through = through.map_or(1.0, |it| it.value.w + it.range);
            let mut color = light.on(texture);
            if tile.job.uniforms.has_details {
                let face = &faces.all[layer.face as usize];
                let coarse_error;
                (color, coarse_error) = details::color(tile, face, layer, light);
                found.coarse_error += coarse_error * most_through;
                found.is_forced |= layer.levels.iter().any(|level| level.is_forced);
                if face.bounds.needs_quadrature || layer.varied & face.bounds.quadrature_maps != 0 {
                    // This guess counts only where Gauss points are out of reach.
                    (needs_quadrature, color.range) =
                        (true, color.range + color.brightest().max(LEAST_RANGE));
                }
            }
            let brightest = most_through * light.diffuse.brightest();
            found.coarse_error += color_level.error * brightest;
            if through.is_some()
                || light.diffuse.value.w * opacity.value.w < 1.0
                || opacity.range > 0.0
            {
                found.peak = found.peak.max(largest(color.value) + color.range);
                let before = through.unwrap_or(Mean::ONE);
                color = color.times(opacity).times(before);
                let constant = Mean { value: Vec4::splat(light.diffuse.value.w), ..Mean::ZERO };
                let after = before.times(opacity.times(constant).complement());
                let (range, error) = (after.range.min(1.0), after.error.min(1.0));
                through = Some(Mean { range, error, ..after });
                found.coarse_error += opacity_level.error;
                found.is_cut_out |= opacity.range > 0.0;
            }
            found.perspective_error = layer.perspective_error * brightest;
            layer.color = color.value;
            found.color = found.color.plus(color);
            found.squares += layer.squares;
            found.is_forced |= color_level.is_forced | opacity_level.is_forced;
            found.layers.end += 1;
        }
        match (needs_quadrature, found.is_forced) {
            (true, true) => {
                (found.color.error, found.coarse_error) = (found.color.range, found.color.range)
            }
            (true, false) => found.color.error = f32::INFINITY,
            (false, _) => {}
        }
        found
    }
}

/// The error that a layer's colour map may have, as a multiple of the quad's allowance. The layers
/// divide the allowance equally, and a dimly lit layer's map can err by more.
fn coarsening_fraction(
    layers: &[QuadLayer],
    faces: &Faces,
    lighting: &Lighting,
    index: usize,
) -> f32 {
    let quad = layers[index].quad;
    let first = index - layers[..index].iter().rev().take_while(|it| it.quad == quad).count();
    let count = layers[first..].iter().take_while(|it| it.quad == quad).count();
    let map = |index: usize, kind: MapKind| layers[index].maps[kind as usize];
    // Detail that a coarser level averages away could correlate with a cut-out or with the light.
    let bounds = |index: usize| faces.all[layers[index].face as usize].bounds;
    if (first..=index)
        .any(|front| map(front, MapKind::Opacity).range > 0.0 || bounds(front).needs_quadrature)
        || layers[index].varied & (MapKind::Normal.bit() | bounds(index).quadrature_maps) != 0
    {
        return 0.0;
    }
    let passes =
        |front| 1.0 - lighting.of(front).diffuse.value.w * map(front, MapKind::Opacity).value.w;
    let (through, diffuse) =
        ((first..index).map(passes).product::<f32>(), lighting.of(index).diffuse);
    1.0 / (count as f32 * (through * (diffuse.brightest() + diffuse.range) + 1e-6))
}
