//! Filters other than the pixel's own box.
//!
//! With K the filter, and the colour over a quad as its mean c, a linear part g·x and a rest r:
//!
//! ```text
//!   ∬ K·f  =  c · ∬ K  +  g · ∬ K·x  +  ∬ K·r
//! ```
//!
//! A [`Meter`] finds the first two integrals exactly. So a flat colour needs nothing more, and smooth
//! light almost nothing. A texture's rest comes from its moments, by [`filter_cells`](super::filter_cells).
//! Where the colour is known only at Gauss points, the *residual* f − c is weighted at those points.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f32x16};
use glam::{DVec2, Mat4, Vec2, Vec4};

use super::filter_cells::{Cell, Fit, Fits};
use super::gauss::Gauss;
use super::mean::{Gradient, Moments};
use super::node_weights::{NodeWeights, PAIRS, load};
use super::quad::Quad;
use crate::base::polygon::Polygon;
use crate::base::simd::{
    Floats, LANES, Lanes, MOST_LANES, Row, Width, dispatch, dispatch_widest, to_rows,
};
use crate::filter::{Irregularity, Kernel, Measures, Meter};
use crate::raster::Tile;

const PREPARED: &str = "`Wide::prepare` has made the meter";

/// One layer's colour over a quad. Its parts are those of the formula above.
#[derive(Clone, Copy, Default)]
pub(super) struct Term {
    pub color: Vec4,
    pub gradient: Option<Gradient>,
    pub moments: Option<Moments>,
}

#[derive(Default)]
pub(super) struct Wide {
    /// The kernel that the tables were made for.
    kernel: Option<Kernel>,
    pub irregularity: Irregularity,
    nodes: NodeWeights,
    fits: Fits,
    meter: Option<Meter>,
    measured: Measured,
    residuals: Vec<[Lanes; 4]>,
    /// A colour for each pixel of the [neighbourhood](Meter), padded to fill a vector.
    colors: Vec<Row>,
}

/// The quad that was measured last.
#[derive(Default)]
struct Measured {
    cell: Cell,
    /// If so, the measures are the cell's, and not the meter's.
    fills_cell: bool,
    area: f32,
    /// From the cell's centre to the quad's centroid.
    offset: Vec2,
}

impl Wide {
    pub fn prepare(&mut self, tile: &Tile) {
        let kernel = &tile.job.kernel;
        if self.kernel.as_ref().is_some_and(|held| held.is_same_as(kernel)) {
            return;
        }
        (self.kernel, self.irregularity) = (Some(kernel.clone()), Irregularity::of(kernel));
        (self.nodes, self.fits) = (NodeWeights::new(kernel), Fits::default());
        self.meter = Some(Meter::new(tile.job.simd, kernel));
        self.colors = vec![[0.0; 4]; self.nodes.weights.len().next_multiple_of(MOST_LANES)];
    }

    #[inline]
    pub fn fit(&mut self, tile: &Tile, cell: Cell) -> &Fit {
        self.fits.get_or_insert_with(cell, || {
            let meter = self.meter.as_mut().expect(PREPARED);
            meter.measure(tile.job.simd, &cell.corners(), Some(cell.centre()));
            Fit::new(&tile.job.kernel, cell, meter.measures.clone())
        })
    }

    /// The error that a [`Term::gradient`] leaves in a quad's mean, if no channel of it is steeper.
    #[inline]
    pub fn error_of_gradient(&self, quad: &Quad, steepness: f32) -> f32 {
        self.meter.as_ref().expect(PREPARED).moment_error(quad.size()) * steepness
            / quad.area as f32
    }

    /// Measures the filter over a quad in its cell, for [`Self::spread`]. Only if the quad `varies` may
    /// its terms have more than a colour.
    #[inline]
    pub fn measure(&mut self, tile: &Tile, quad: &Quad, cell: Cell, varies: bool) {
        let fills_cell = cell.is_filled_by(quad);
        if fills_cell || varies {
            self.fit(tile, cell);
        }
        let centroid = (varies && !fills_cell).then(|| quad.centroid());
        if !fills_cell {
            self.meter.as_mut().expect(PREPARED).measure(tile.job.simd, &quad.corners, centroid);
        }
        let offset = centroid.map_or(Vec2::ZERO, |at| (at - cell.centre()).as_vec2());
        self.measured = Measured { cell, fills_cell, area: quad.area as f32, offset };
    }

    /// The neighbourhood of the filter's volumes over a quad.
    pub fn volumes(&mut self, tile: &Tile, quad: &Quad) -> &[f32] {
        self.measure(tile, quad, Cell::around(quad), false);
        let [volumes, ..] = self.measured.measures(self.fits.get(self.measured.cell), &self.meter);
        &volumes[..self.nodes.weights.len()]
    }

    /// What a term of the quad that was measured last adds to each pixel of the neighbourhood.
    pub fn spread(&mut self, tile: &Tile, term: &Term) -> &mut [Row] {
        let Self { fits, meter, measured, colors, .. } = self;
        let fit = fits.get(measured.cell);
        let [volumes, across, down] = measured.measures(fit, meter);
        let moments = term.moments.map(|moments| measured.about_centre(moments));
        dispatch_widest!(tile.job.simd, width => for first in vectors(width, colors.len()) {
            let mut sums = [width.splat(0.0); 4];
            if let (Some(moments), Some(fit)) = (&moments, fit) {
                for (coefficients, &moment) in fit.coefficients.iter().zip(moments) {
                    add_product(&mut sums, &coefficients[first..], moment);
                }
            }
            if let Some([per_x, per_y]) = term.gradient {
                add_product(&mut sums, &across[first..], per_x);
                add_product(&mut sums, &down[first..], per_y);
            }
            add_product(&mut sums, &volumes[first..], term.color);
            to_rows(sums, &mut colors[first..]);
        });
        colors
    }

    /// Whether the filter has straight [knots](Irregularity::knots), and none crosses the quad.
    pub fn is_between_knots(&self, quad: &Quad) -> bool {
        let ([low, high], knots) = (quad.bounds(), &self.irregularity.knots);
        let crosses =
            |&knot: &f64| (0..2).any(|axis| low[axis] + 1e-9 < knot && knot < high[axis] - 1e-9);
        !knots.is_empty() && !knots.iter().any(crosses)
    }

    /// Cuts a quad along the knots that cross it, or in four if none does.
    pub fn split(&self, quad: &Quad, into: &mut Vec<Quad>) {
        let knots = &self.irregularity.knots;
        if knots.is_empty() || self.is_between_knots(quad) {
            return quad.quarter(into);
        }
        for (rows, columns) in
            knots.windows(2).flat_map(|rows| knots.windows(2).map(move |columns| (rows, columns)))
        {
            let part = Polygon::new(&quad.corners)
                .within(DVec2::new(columns[0], rows[0]), DVec2::new(columns[1], rows[1]));
            if part.corners().len() > 2 {
                quad.cover(part.corners(), DVec2::ZERO, into);
            }
        }
    }

    /// Finds the filter's weight at each node of the patches that were just integrated.
    pub fn weigh_nodes(&mut self, tile: &Tile, gauss: &Gauss) {
        dispatch!(tile.job.simd, simd => self.nodes.weigh(simd, &tile.job.kernel, gauss));
    }

    /// Finds the mean of K·(f − c) over each patch, for one layer. `bases` holds each patch's c.
    pub fn weigh_layer(&mut self, tile: &Tile, gauss: &Gauss, rank: usize, bases: &[Lanes; 4]) {
        self.residuals.resize(self.nodes.weights.len(), [[0.0; LANES]; 4]);
        dispatch!(tile.job.simd, simd => {
            let zero = f32x16::splat(simd, 0.0);
            let mut differences = [[zero; 4]; PAIRS];
            for (difference, [one, next]) in differences.iter_mut().zip(gauss.layers[rank].as_chunks().0) {
                for c in 0..4 {
                    let base = f32x8::simd_from(simd, bases[c]);
                    difference[c] = (f32x8::simd_from(simd, one[c]) - base).combine(f32x8::simd_from(simd, next[c]) - base);
                }
            }
            for (residual, weights) in self.residuals.iter_mut().zip(&self.nodes.weights) {
                let mut sums = [zero; 4];
                for (pair, difference) in differences.iter().enumerate() {
                    for c in 0..4 {
                        sums[c] += difference[c] * load(simd, weights, pair);
                    }
                }
                for (residual, sum) in residual.iter_mut().zip(&sums) {
                    *residual = (sum.split().0 + sum.split().1).into();
                }
            }
        });
    }

    /// The neighbourhood of the last layer's residuals: the patches' means, weighted by `areas`.
    pub fn residuals(&mut self, areas: Lanes) -> &[Row] {
        let half = |lanes: &Lanes, k: usize| {
            Vec4::from_slice(&lanes[4 * k..]) * Vec4::from_slice(&areas[4 * k..])
        };
        for (color, residuals) in self.colors.iter_mut().zip(&self.residuals) {
            let [r, g, b, a] = residuals.each_ref().map(|it| half(it, 0) + half(it, 1));
            let Mat4 { x_axis, y_axis, z_axis, w_axis } = Mat4::from_cols(r, g, b, a).transpose();
            *color = ((x_axis + y_axis) + (z_axis + w_axis)).into();
        }
        &self.colors
    }
}

impl Measured {
    #[inline(always)]
    fn measures<'a>(&self, fit: Option<&'a Fit>, meter: &'a Option<Meter>) -> &'a Measures {
        match fit.filter(|_| self.fills_cell) {
            Some(fit) => &fit.measures,
            None => &meter.as_ref().expect(PREPARED).measures,
        }
    }

    /// From the quad's moments to integrals about the cell's centre.
    #[inline(always)]
    fn about_centre(&self, [x, y, xx, xy, yy]: Moments) -> Moments {
        let Vec2 { x: a, y: b } = self.offset;
        [x, y, xx + x * (2.0 * a), xy + x * b + y * a, yy + y * (2.0 * b)].map(|it| it * self.area)
    }
}

/// The first index of each vector in a list.
#[inline(always)]
fn vectors<V: Floats>(_: Width<V>, count: usize) -> impl Iterator<Item = usize> + use<V> {
    (0..count / V::LEN).map(|vector| vector * V::LEN)
}

/// Adds a colour times the first vector of `weights`, channel by channel.
#[inline(always)]
fn add_product<V: Floats>(sums: &mut [V; 4], weights: &[f32], color: Vec4) {
    let weights = V::from_slice(sums[0].token(), &weights[..V::LEN]);
    for (sum, channel) in sums.iter_mut().zip(color.to_array()) {
        *sum += weights * channel;
    }
}
