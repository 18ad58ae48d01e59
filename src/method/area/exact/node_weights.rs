//! A wide filter's weight at the nodes of eight patches, for each pixel of their neighbourhood.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::gauss::{Gauss, NODES};
use crate::base::simd::{LANES, Lanes, interpolate};
use crate::filter::{Kernel, Symmetry};

/// One number for each node of each patch.
pub(super) type AtNodes = [Lanes; NODES];

/// The vectors in an [`AtNodes`]. Each holds two nodes.
pub(super) const PAIRS: usize = NODES / 2;

#[derive(Default)]
pub(super) struct NodeWeights {
    /// The filter's profile, scaled to pixels.
    profile: Vec<f32>,
    /// Such a filter needs far fewer look-ups than other round ones.
    is_round_product: bool,
    /// For each column of the neighbourhood, then each row: the nodes' squared offsets from its
    /// pixel centres, and the profile at those offsets.
    squares: Vec<AtNodes>,
    profiles: Vec<AtNodes>,
    /// For each pixel of the neighbourhood and each node, the filter's weight times the node's.
    pub weights: Vec<AtNodes>,
}

impl NodeWeights {
    pub fn new(kernel: &Kernel) -> Self {
        let (profile, radius) = (kernel.shape.profile(), kernel.radius);
        let scale =
            if kernel.shape.symmetry == Symmetry::Radial { radius * radius } else { radius };
        let (width, zeros) = (2 * kernel.apron + 1, [[0.0; LANES]; NODES]);
        Self {
            profile: profile.iter().map(|weight| (weight / scale) as f32).collect(),
            is_round_product: kernel.shape.is_round_product(),
            squares: vec![zeros; 2 * width],
            profiles: vec![zeros; 2 * width],
            weights: vec![zeros; width * width],
        }
    }

    #[inline(always)]
    pub fn weigh<S: Simd>(&mut self, simd: S, kernel: &Kernel, gauss: &Gauss) {
        let Self { profile, is_round_product, squares, profiles, weights } = self;
        let (width, radius) = (2 * kernel.apron + 1, kernel.radius as f32);
        let (per_pixel, is_round) =
            ((profile.len() - 1) as f32 / radius, kernel.shape.symmetry == Symmetry::Radial);
        for (line, (squares, places)) in squares.iter_mut().zip(&mut *profiles).enumerate() {
            let (axis, step) = if line < width { (0, line) } else { (1, line - width) };
            let shift = (kernel.apron as i32 - step as i32) as f32 - 0.5;
            for pair in 0..PAIRS {
                let offset = (load(simd, &gauss.places[axis], pair) + shift).abs();
                store(squares, pair, offset * offset);
                store(places, pair, offset * per_pixel);
            }
        }
        // A product is looked up once for each column and each row. The nodes' own weights are
        // multiplied into the rows.
        let is_product = *is_round_product || !is_round;
        if is_product {
            interpolate(simd, profile, profiles.as_flattened_mut());
            let scale = if is_round { 1.0 / profile[0] } else { 1.0 };
            for row in &mut profiles[width..] {
                for pair in 0..PAIRS {
                    store(
                        row,
                        pair,
                        load(simd, row, pair) * load(simd, &gauss.weights, pair) * scale,
                    );
                }
            }
        }
        for (row, in_row) in (width..).zip(weights.chunks_mut(width)) {
            for (column, weights) in in_row.iter_mut().enumerate() {
                let (xx, yy) = (&squares[column], &squares[row]);
                if !is_product {
                    for pair in 0..PAIRS {
                        store(
                            weights,
                            pair,
                            (load(simd, xx, pair) + load(simd, yy, pair)).sqrt() * per_pixel,
                        );
                    }
                    interpolate(simd, profile, weights);
                }
                let (across, down) = (&profiles[column], &profiles[row]);
                for pair in 0..PAIRS {
                    let product = match is_product {
                        true => load(simd, across, pair) * load(simd, down, pair),
                        false => load(simd, weights, pair) * load(simd, &gauss.weights, pair),
                    };
                    let (xx, yy) = (load(simd, xx, pair), load(simd, yy, pair));
                    let is_within =
                        if is_round { xx + yy } else { xx.max(yy) }.simd_le(radius * radius);
                    store(weights, pair, is_within.select(product, f32x16::splat(simd, 0.0)));
                }
            }
        }
    }
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, values: &AtNodes, pair: usize) -> f32x16<S> {
    f32x16::from_slice(simd, values[2 * pair..][..2].as_flattened())
}

#[inline(always)]
fn store<S: Simd>(values: &mut AtNodes, pair: usize, vector: f32x16<S>) {
    vector.store_slice(values[2 * pair..][..2].as_flattened_mut());
}
