//! The mean of the light over a quad, from five points: its centroid and its corners.
//!
//! The centroid alone is exact for a linear colour f. With weights λ that average the corners to
//! the centroid, the corners' mean colour differs from the centroid's only by the curvature of f:
//!
//! ```text
//!   bend = Σ λₖ · f(cornerₖ) − f(centroid)        mean = f(centroid) + bend / 3
//! ```
//!
//! The divisor 3 is exact for a quadratic over a parallelogram; a triangle would need 4. The whole
//! correction is counted as error, so the estimate is the error of the centroid alone.

use fearless_simd::prelude::*;
use glam::Vec4;

use super::faces::Faces;
use super::lanes::{FaceRows, Lit, QuadLanes, QuadRows, regions};
use super::layer::QuadLayer;
use super::mean::{Gradient, Mean};
use super::quad::Quad;
use crate::base::simd::{
    Column, Floats, MOST_LANES, Row, Width, dispatch_widest, inlined, to_rows,
};
use crate::raster::Tile;
use crate::scene::material::MapKind;
use crate::settings::Shading;
use crate::shade::Shader;
use crate::shade::nodes::{Nodes, ShadedNodes, Texels, white_texels};
use crate::shade::unseen::{Sensitivity, most_light};

const NODES: usize = 5;

/// A quad with less area than this, in square pixels, has no trustworthy gradient.
pub(super) const THINNEST: f32 = 1e-5;

/// On a saddle the bend is zero though the error is not, so a separate bound is added. Where the
/// normal turns by δ, the centroid alone would err by about δ²/24.
const SENSITIVITY: Sensitivity = Sensitivity {
    is_high_order: false,
    smooth: 0.05,
    highlight: 1.0 / 16.0,
    kink: 0.05,
    curved: 0.05,
};

/// The two terms of a colour. A texture multiplies only the first.
#[derive(Clone, Copy)]
pub(super) struct Light {
    pub diffuse: Mean,
    pub highlight: Mean,
    /// The most light that any normal could receive. Only set in a scene with normal maps.
    pub most: f32,
}

impl Light {
    #[inline(always)]
    pub fn on(self, texture: Mean) -> Mean {
        texture.lit_by(self.diffuse).plus(self.highlight)
    }
}

/// Sixteen layers that are shaded together: first all their centroids, then each corner in turn.
#[derive(Clone, Copy, Default)]
struct Group {
    quads: QuadRows,
    faces: FaceRows,
    /// The fraction by which the distance from the eye may change within each quad.
    foreshortening: Column<f32, MOST_LANES>,
    /// The results. `highlight` ends with [`Light::most`]. `bounds` holds both ranges and errors.
    diffuse: [Row; MOST_LANES],
    highlight: [Row; MOST_LANES],
    bounds: [Row; MOST_LANES],
    /// Under a wide filter, the diffuse term's gradient, and then the highlight's.
    gradients: [[[Row; MOST_LANES]; 2]; 2],
    /// For each of those terms, the range of the nodes' differences from that slope.
    curves: [Column<f32, MOST_LANES>; 2],
}

#[derive(Default)]
pub(super) struct Lighting {
    nodes: Box<Nodes>,
    /// In a scene with normal maps, the mean of each layer's normal map, at each of its nodes.
    texels: Option<Box<Texels>>,
    groups: Vec<Group>,
}

impl Lighting {
    pub fn average(
        &mut self,
        tile: &Tile,
        shader: &mut Shader,
        faces: &Faces,
        quads: &[Quad],
        layers: &[QuadLayer],
    ) {
        let Self { nodes, texels, groups } = self;
        let count = layers.len().div_ceil(MOST_LANES);
        groups.resize_with(groups.len().max(count), Group::default);
        let has_normals = tile.job.uniforms.reads(MapKind::Normal);
        dispatch_widest!(tile.job.simd, width => {
            for (group, layers) in groups.iter_mut().zip(layers.chunks(MOST_LANES)) {
                group.fill(width.0, tile, faces, quads, layers);
            }
            for (group, layers) in groups.iter_mut().zip(layers.chunks(MOST_LANES)) {
                group.place_nodes(width, nodes);
                let texels = has_normals.then(|| with_normals(texels, layers));
                let shaded = shader.shade_nodes(tile, nodes, NODES * MOST_LANES, texels);
                group.average(width, tile, &shaded);
                if !tile.job.kernel.is_pixel_box() {
                    group.find_gradients(width, &shaded);
                }
            }
        });
    }

    /// Scales the bounds on the light between the nodes, which assume maps no brighter than white.
    pub fn scale_unseen(&mut self, layer: usize, factor: f32) {
        let [.., range, error] = &mut self.groups[layer / MOST_LANES].bounds[layer % MOST_LANES];
        (*range, *error) = (*range * factor, *error * factor);
    }

    /// Under a wide filter, for a layer's diffuse term and for its highlight: the gradient, and the
    /// range of what the gradient leaves out at the nodes.
    #[inline(always)]
    pub fn slopes_of(&self, layer: usize) -> ([Gradient; 2], [f32; 2]) {
        let (group, lane) = (&self.groups[layer / MOST_LANES], layer % MOST_LANES);
        let gradients = group.gradients.each_ref().map(|[x, y]| [x[lane].into(), y[lane].into()]);
        (gradients, group.curves.each_ref().map(|it| it[lane]))
    }

    /// The light on a layer of the last batch.
    #[inline(always)]
    pub fn of(&self, layer: usize) -> Light {
        let (group, lane) = (&self.groups[layer / MOST_LANES], layer % MOST_LANES);
        let (highlight, [range, error, its_range, its_error]) =
            (Vec4::from(group.highlight[lane]), group.bounds[lane]);
        Light {
            diffuse: Mean { value: group.diffuse[lane].into(), range, error },
            highlight: Mean { value: highlight.with_w(0.0), range: its_range, error: its_error },
            most: highlight.w,
        }
    }
}

impl Group {
    /// Lanes beyond the last layer hold no face.
    #[inline(always)]
    fn fill<S: Simd>(
        &mut self,
        simd: S,
        tile: &Tile,
        faces: &Faces,
        quads: &[Quad],
        layers: &[QuadLayer],
    ) {
        (self.faces.surfaces, self.foreshortening) = (FaceRows::NONE.surfaces, Column::default());
        for (lane, layer) in layers.iter().enumerate() {
            self.quads.set(simd, lane, &quads[layer.quad as usize]);
            self.faces.set(lane, &faces.all[layer.face as usize]);
        }
        // Perspective warps an interpolated colour into a saddle, which the bend can miss. For an
        // interpolated normal, `unseen_error` already covers the warp.
        let uniforms = &tile.job.uniforms;
        if tile.job.view.perspective
            && (uniforms.has_vertex_colors || uniforms.shading == Shading::Gouraud)
        {
            for (fraction, layer) in self.foreshortening.0.iter_mut().zip(layers) {
                let triangle = &tile.triangles[faces.all[layer.face as usize].triangle as usize];
                let quad = &quads[layer.quad as usize];
                let at = quad.origin() + quad.corners[0];
                *fraction = (2.0 * triangle.depth_range() / (triangle.depth_at(at.x, at.y) + 1.0))
                    as f32
                    * quad.size();
            }
        }
    }

    #[inline(always)]
    fn place_nodes<V: Floats>(&self, width: Width<V>, nodes: &mut Nodes) {
        for first in (0..MOST_LANES).step_by(V::LEN) {
            let (quads, surfaces) =
                (self.quads.get(width, first), self.faces.surfaces.get(width.0, first));
            nodes.set(first, surfaces, quads.in_tile(weights_and_centroid(&quads).1));
            for (node, &corner) in (1..).zip(&quads.corners) {
                nodes.set(first + node * MOST_LANES, surfaces, quads.in_tile(corner));
            }
        }
    }

    #[inline(always)]
    fn average<V: Floats>(&mut self, width: Width<V>, tile: &Tile, shaded: &ShadedNodes) {
        let zero = width.splat(0.0);
        for first in (0..MOST_LANES).step_by(V::LEN) {
            let quads = self.quads.get(width, first);
            let (weights, centroid) = weights_and_centroid(&quads);
            let lit =
                Lit { shaded, first, stride: MOST_LANES, count: NODES, middle: 0, overhang: 1.0 };
            let (mut unseen, mut most) = (zero, zero);
            if let Some(regions) = regions(tile, &quads, &self.faces, &lit, centroid) {
                unseen = lit.unseen_error(tile, &regions, &SENSITIVITY);
                if tile.job.uniforms.reads(MapKind::Normal) {
                    most = most_light(&tile.job.uniforms, &regions, &SENSITIVITY);
                }
            }
            let diffuse = MeanLanes::of(&shaded.diffuse[..3], first, &weights);
            let highlight = match shaded.highlight {
                Some(channels) => MeanLanes::of(channels, first, &weights),
                None => MeanLanes { value: [zero; 3], range: zero, error: zero },
            };
            let ([r, g, b], opacity) = (diffuse.value, shaded.diffuse[3].get(width.0, first));
            to_rows([r, g, b, opacity], &mut self.diffuse[first..]);
            let [r, g, b] = highlight.value;
            to_rows([r, g, b, most], &mut self.highlight[first..]);
            let of_saddle = diffuse.range * self.foreshortening.get::<_, V>(width.0, first) * 0.02;
            // The error between the nodes goes into the highlight term, which no texture scales.
            let (range, error) = (highlight.range + unseen * 2.0, highlight.error + unseen);
            to_rows(
                [diffuse.range, diffuse.error + of_saddle, range, error],
                &mut self.bounds[first..],
            );
        }
    }

    /// Takes the light as linear, with the change that it has along each diagonal of the quad.
    #[inline(always)]
    fn find_gradients<V: Floats>(&mut self, width: Width<V>, shaded: &ShadedNodes) {
        let zero = width.splat(0.0);
        for first in (0..MOST_LANES).step_by(V::LEN) {
            let quads = self.quads.get(width, first);
            let ([a, b, c, d], (_, centroid)) = (quads.corners, weights_and_centroid(&quads));
            let (one, other) = ([c[0] - a[0], c[1] - a[1]], [d[0] - b[0], d[1] - b[1]]);
            // Across a sliver, the change in the light is mostly rounding.
            let per_area = (one[0] * other[1] - one[1] * other[0]).max(2.0 * THINNEST).recip();
            let terms = [&shaded.diffuse[..3], shaded.highlight.map_or(&[], |it| it)];
            for (term, channels) in terms.into_iter().enumerate() {
                let ([mut across, mut down], mut curve) = ([[zero; 4]; 2], zero);
                for (k, channel) in channels.iter().enumerate() {
                    let corner = inlined(
                        #[inline(always)]
                        |corner: usize| {
                            channel.get::<_, V>(width.0, first + (corner + 1) * MOST_LANES)
                        },
                    );
                    let (of_one, of_other) = (corner(2) - corner(0), corner(3) - corner(1));
                    across[k] = (of_one * other[1] - of_other * one[1]) * per_area;
                    down[k] = (of_other * one[0] - of_one * other[0]) * per_area;
                    // The two ends of a diagonal differ from the slope alike.
                    let rest = inlined(
                        #[inline(always)]
                        |own: V, [x, y]: [V; 2]| {
                            let slope = across[k] * (x - centroid[0]) + down[k] * (y - centroid[1]);
                            own - channel.get::<_, V>(width.0, first) - slope
                        },
                    );
                    let (of_a, of_b) = (rest(corner(0), a), rest(corner(1), b));
                    curve = curve.max(of_a.max(of_b).max(0.0) - of_a.min(of_b).min(0.0));
                }
                to_rows(across, &mut self.gradients[term][0][first..]);
                to_rows(down, &mut self.gradients[term][1][first..]);
                self.curves[term].set(first, curve);
            }
        }
    }
}

/// The corners' weights λ, and the centroid, which is the corners' weighted mean.
#[inline(always)]
fn weights_and_centroid<V: Floats>(quads: &QuadLanes<V>) -> ([V; 4], [V; 2]) {
    let mut weights = quads.jacobians();
    let width = weights[0].width();
    let scale = width.splat(1.0 / 3.0) / ((weights[0] + weights[1]) + (weights[2] + weights[3]));
    let mut centroid = [width.splat(0.0); 2];
    for (weight, &[x, y]) in weights.iter_mut().zip(&quads.corners) {
        *weight = *weight * scale + 1.0 / 6.0;
        centroid = [centroid[0] + x * *weight, centroid[1] + y * *weight];
    }
    (weights, centroid)
}

/// Texels that hold each layer's mean normal. Emission is black, and every other map is white.
fn with_normals<'a>(texels: &'a mut Option<Box<Texels>>, group: &[QuadLayer]) -> &'a Texels {
    let texels = texels.get_or_insert_with(|| {
        let mut texels = white_texels();
        texels[MapKind::Emission as usize] = Default::default();
        texels
    });
    for (index, layer) in group.iter().enumerate() {
        let mean = layer.maps[MapKind::Normal as usize].value.to_array();
        for (column, value) in texels[MapKind::Normal as usize].iter_mut().zip(mean) {
            for node in 0..NODES {
                column[node * MOST_LANES + index] = value;
            }
        }
    }
    texels
}

/// A [`Mean`] in each lane.
struct MeanLanes<V> {
    value: [V; 3],
    range: V,
    error: V,
}

impl<V: Floats> MeanLanes<V> {
    /// Averages the five nodes of each lane, from lane `first` on.
    #[inline(always)]
    fn of<const N: usize>(channels: &[Column<f32, N>], first: usize, weights: &[V; 4]) -> Self {
        let width @ Width(simd) = weights[0].width();
        let zero = width.splat(0.0);
        let mut means = Self { value: [zero; 3], range: zero, error: zero };
        for (mean, channel) in means.value.iter_mut().zip(channels) {
            let middle: V = channel.get(simd, first);
            let (mut bend, mut least, mut most) = (zero, zero, zero);
            for (node, &weight) in (1..).zip(weights) {
                let step = channel.get::<_, V>(simd, first + node * MOST_LANES) - middle;
                (bend, least, most) = (bend + step * weight, least.min(step), most.max(step));
            }
            *mean = middle + bend * (1.0 / 3.0);
            means.range = means.range.max(most - least);
            means.error = means.error.max(bend.abs() * (1.0 / 3.0));
        }
        means
    }
}
