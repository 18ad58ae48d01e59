//! Gauss quadrature of the composited colour over patches, with an estimate of its own error.
//!
//! A patch is the image of the unit square under a bilinear mapping, and takes the square's 4×4
//! Gauss points. The rule is exact to degree seven along each side, which covers a product of three
//! bilinear textures. The shader is a black box here: whatever colour it returns is integrated.
//!
//! The error is estimated with a *null rule*: weights that give zero for every quadratic, and so
//! measure the cubic term. On a smooth colour, the terms that Gauss points miss are far smaller.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::{Vec2, Vec3, Vec4};

use super::faces::Faces;
use super::flips::Flip;
use super::lanes::{FaceRows, Lit, QuadLanes, QuadRows, regions};
use super::layer::QuadLayer;
use super::quad::Quad;
use super::squares::Squares;
use crate::base::simd::{LANES, Lanes, Width, dispatch, set_bits, splat};
use crate::filter::GAUSS_4;
use crate::raster::Tile;
use crate::scene::material::MapKind;
use crate::shade::Shader;
use crate::shade::nodes::{Nodes, ShadedNodes, Texels, white_texels};
use crate::shade::unseen::{Sensitivity, error_of_sky};

pub(super) const NODES: usize = 16;

/// These weights give a tenth of the coefficient of the third Legendre polynomial.
const NULL_RULE: [f32; 4] = [-0.037_103, 0.093_977, -0.093_977, 0.037_103];

/// Four Gauss points miss the mean of `max(0, x)` on −1 to 1 by 0.011, and `kink` allows twice
/// that. On smooth light the error is of the eighth order, so a bound of the sixth order is ample.
/// The rule's Peano kernel for a second derivative gives `curved`.
const SENSITIVITY: Sensitivity = Sensitivity {
    is_high_order: true,
    smooth: 0.01,
    highlight: 1.0 / 500.0,
    kink: 0.02,
    curved: 0.005,
};

/// The normal is taken at this node, which is one of the four inner ones.
const MIDDLE: usize = 5;
/// A corner is at most this many times as far from that node as the farthest other node is.
const OVERHANG: f32 = 1.2;

/// A normal that may turn by this much comes near zero length.
const FLIP: f32 = 0.5;

/// RGBA at every node of eight patches.
pub(super) type Colors = [[Lanes; 4]; NODES];

#[derive(Default)]
pub(super) struct Gauss {
    nodes: Box<Nodes>,
    /// The maps' values at the nodes. Only the maps in `kinds` are written; the others stay white.
    texels: Option<Box<Texels>>,
    kinds: Vec<MapKind>,
    squares: Vec<Squares>,
    /// The x, and then the y, of each node in its pixel.
    pub places: [[Lanes; NODES]; 2],
    /// Each node's weight, as a fraction of its patch's area.
    pub weights: [Lanes; NODES],
    /// What each layer adds to the colour, from front to back.
    pub layers: Vec<Colors>,
    /// The mean of each entry of `layers` over each patch.
    pub means: Vec<[Lanes; 4]>,
    /// The error estimate of each patch's composited mean.
    pub errors: Lanes,
    /// For each patch, the flip of the foremost layer whose normal flips.
    pub flips: [Flip; LANES],
}

impl Gauss {
    /// Integrates up to eight patches. Each patch's layers are a range of `layers`.
    pub fn integrate(
        &mut self,
        tile: &Tile,
        shader: &mut Shader,
        faces: &Faces,
        layers: &[QuadLayer],
        patches: &[Quad],
    ) {
        dispatch!(tile.job.simd, simd => self.integrate_lanes(simd, tile, shader, faces, layers, patches));
    }

    /// Only sets `places` and `weights`, for a caller that fills the first of `layers` itself.
    pub fn place(&mut self, tile: &Tile, patches: &[Quad; LANES]) {
        self.layers.resize(self.layers.len().max(1), Colors::default());
        dispatch!(tile.job.simd, simd => {
            let mut quads = QuadRows::default();
            patches.iter().enumerate().for_each(|(lane, patch)| quads.set(simd, lane, patch));
            self.place_nodes(simd, &quads.get(Width::eight(simd), 0));
        });
    }

    pub fn mean(&self, rank: usize, lane: usize) -> Vec4 {
        let [r, g, b, a] = &self.means[rank];
        Vec4::new(r[lane], g[lane], b[lane], a[lane])
    }

    #[inline(always)]
    fn integrate_lanes<S: Simd>(
        &mut self,
        simd: S,
        tile: &Tile,
        shader: &mut Shader,
        faces: &Faces,
        layers: &[QuadLayer],
        patches: &[Quad],
    ) {
        let (mut quads, zero) = (QuadRows::default(), splat(simd, 0.0));
        patches.iter().enumerate().for_each(|(lane, patch)| quads.set(simd, lane, patch));
        let quads = quads.get(Width::eight(simd), 0);
        let total_weight = self.place_nodes(simd, &quads);
        let depth = patches.iter().map(|patch| patch.layers().len()).max().unwrap_or(0);
        self.layers.resize(depth.max(self.layers.len()), Colors::default());
        self.means.clear();
        self.flips = Default::default();

        let (mut totals, mut through) = ([[zero; 4]; NODES], [splat(simd, 1.0); NODES]);
        let (mut error, kinds) = (zero, &tile.job.uniforms.map_kinds);
        let kinds = &kinds[..kinds.partition_point(|&kind| (kind as usize) < MapKind::FACTORS)];
        let mut of_sky = [0.0; LANES];
        if self.kinds != kinds {
            (self.kinds, self.texels) = (kinds.to_vec(), None);
        }
        let texels = self.texels.get_or_insert_with(white_texels);
        for rank in 0..depth {
            let mut lanes = FaceRows::NONE;
            self.squares.clear();
            self.squares.resize(kinds.len(), Squares::WHITE);
            for (lane, patch) in patches.iter().enumerate() {
                let Some(layer) = layers[patch.layers()].get(rank) else { continue };
                lanes.set(lane, &faces.all[layer.face as usize]);
                if faces.all[layer.face as usize].bounds.is_sky {
                    let at = (patch.origin() + patch.middle()).as_vec2();
                    let triangle =
                        &tile.triangles[faces.all[layer.face as usize].triangle as usize];
                    of_sky[lane] = error_of_sky(tile, triangle, at, patch.size(), &SENSITIVITY);
                }
                if tile.job.uniforms.has_bright_maps {
                    lanes.brighten(lane, layer.map_peak());
                }
                for (squares, &kind) in self.squares.iter_mut().zip(kinds) {
                    squares.set(lane, tile, faces, layer, kind, patch);
                }
            }
            for node in 0..NODES {
                let at =
                    [self.places[0][node].simd_into(simd), self.places[1][node].simd_into(simd)];
                self.nodes.set(node * LANES, lanes.surfaces.get(simd, 0), quads.in_tile(at));
                for (squares, &kind) in self.squares.iter().zip(kinds) {
                    for (column, value) in texels[kind as usize].iter_mut().zip(squares.read(at)) {
                        column.set_run(node, value);
                    }
                }
            }
            let shaded = shader.shade_nodes(tile, &mut self.nodes, NODES * LANES, Some(texels));
            let mut sums = [zero; 4];
            for node in 0..NODES {
                let weight = f32x8::simd_from(simd, self.weights[node]);
                for c in 0..4 {
                    let mut color = f32x8::simd_from(simd, shaded.diffuse[c].run(node));
                    if let Some(highlight) = shaded.highlight.and_then(|all| all.get(c)) {
                        color += f32x8::simd_from(simd, highlight.run(node));
                    }
                    color *= through[node];
                    self.layers[rank][node][c] = color.into();
                    (totals[node][c], sums[c]) =
                        (totals[node][c] + color, sums[c] + color * weight);
                }
                through[node] *= -f32x8::simd_from(simd, shaded.diffuse[3].run(node)) + 1.0;
            }
            let mut means = [[0.0; LANES]; 4];
            for (mean, sum) in means.iter_mut().zip(sums) {
                *mean = (sum / total_weight).into();
            }
            self.means.push(means);
            let lit = Lit {
                shaded: &shaded,
                first: 0,
                stride: LANES,
                count: NODES,
                middle: MIDDLE,
                overhang: OVERHANG,
            };
            let middle =
                [self.places[0][MIDDLE].simd_into(simd), self.places[1][MIDDLE].simd_into(simd)];
            if let Some(regions) = regions(tile, &quads, &lanes, &lit, middle) {
                error += lit.unseen_error(tile, &regions, &SENSITIVITY);
                for lane in set_bits(regions.turn.simd_ge(FLIP).to_bitmask()) {
                    if self.flips[lane] == Flip::None {
                        self.flips[lane] = flip_in(lane, &self.places, &shaded);
                    }
                }
            }
        }
        self.errors = (error + cubic_term(&totals) + f32x8::simd_from(simd, of_sky)).into();
    }

    /// Sets `places` and `weights`. Returns the weights' sum, which rounding leaves not quite one.
    #[inline(always)]
    fn place_nodes<S: Simd>(&mut self, simd: S, quads: &QuadLanes<f32x8<S>>) -> f32x8<S> {
        let (corners, jacobians) = (quads.corners, quads.jacobians());
        let scale =
            splat(simd, 4.0) / ((jacobians[0] + jacobians[1]) + (jacobians[2] + jacobians[3]));
        let mut total = splat(simd, 0.0);
        for node in 0..NODES {
            let ((s, across), (t, down)) = (GAUSS_4[node % 4], GAUSS_4[node / 4]);
            let at = [s as f32, t as f32];
            for axis in 0..2 {
                let [a, b, c, d] = &corners;
                self.places[axis][node] = bilinear([a[axis], b[axis], c[axis], d[axis]], at).into();
            }
            let weight = bilinear(jacobians, at) * scale * (across * down) as f32;
            (self.weights[node], total) = (weight.into(), total + weight);
        }
        total
    }
}

#[cold]
fn flip_in(lane: usize, [x, y]: &[[Lanes; NODES]; 2], shaded: &ShadedNodes) -> Flip {
    let normal = |node: usize| {
        let place = node * LANES + lane;
        Vec3::from(shaded.normal.each_ref().map(|it| it[place])) * shaded.length[place]
    };
    Flip::of(
        std::array::from_fn(|node| Vec2::new(x[node][lane], y[node][lane])),
        std::array::from_fn(normal),
    )
}

/// Interpolates between a square's corners, which are given in order around the square.
#[inline(always)]
fn bilinear<S: Simd>([a, b, c, d]: [f32x8<S>; 4], [s, t]: [f32; 2]) -> f32x8<S> {
    let (near, far) = (a + (b - a) * s, d + (c - d) * s);
    near + (far - near) * t
}

/// The null rule along every row and column of nodes, in the channel where the sum is largest.
#[inline(always)]
fn cubic_term<S: Simd>(colors: &[[f32x8<S>; 4]; NODES]) -> f32x8<S> {
    let zero = splat(colors[0][0].simd, 0.0);
    let mut sums = [zero; 4];
    for (line, &(_, weight)) in GAUSS_4.iter().enumerate() {
        for (first, step) in [(4 * line, 1), (line, 4)] {
            let [a, b, c, d] = [
                &colors[first],
                &colors[first + step],
                &colors[first + 2 * step],
                &colors[first + 3 * step],
            ];
            for (k, sum) in sums.iter_mut().enumerate() {
                *sum += ((d[k] - a[k]) * NULL_RULE[3] + (c[k] - b[k]) * NULL_RULE[2]).abs()
                    * weight as f32;
            }
        }
    }
    sums[0].max(sums[1]).max(sums[2].max(sums[3]))
}
