//! Under a wide filter, weights a quad by its mean, its light's gradient and its texture's moments,
//! as [`wide`](crate::method::area::exact::wide) explains.

use super::{Integrator, Rule, SPLIT_WORK};
use crate::base::plane::{greater, lesser};
use crate::method::area::exact::budget::AHEAD;
use crate::method::area::exact::factor_means::{QuadMean, Variation};
use crate::method::area::exact::filter_cells::{Cell, Fit};
use crate::method::area::exact::lighting::THINNEST;
use crate::method::area::exact::maps::UNREAD_CELLS;
use crate::method::area::exact::quad::Quad;
use crate::method::area::exact::wide::Term;
use crate::raster::Tile;
use crate::scene::material::MapKind;

/// What the means of the factors leave out ranges over at most this many times their error.
const RANGE_PER_ERROR: f32 = 4.0;

/// A quadratic strays from its mean at most this fraction as much as a step of the same range does.
const OF_CURVE: f32 = 0.5;

/// A texture's deviation in a cell is about this fraction of that in the quad which the cell is cut from.
const FALL_OF_DEVIATION: f32 = 0.8;

/// A patch takes about as long as this many cells.
const CELLS_PER_PATCH: f32 = 2.5;

/// Splitting a quad for Gauss points, and measuring its parts, takes about as long as this many cells.
const CELLS_PER_SPLIT: f32 = 32.0;

/// The cells on a quad's outline need volumes of their own. For each cell across the quad, those take
/// about as long as this many whole cells.
const CUT_CELLS: f32 = 6.0;

impl Integrator<'_> {
    /// Accepts a quad, or cuts it into smaller cells. Returns false if it needs another rule.
    #[inline]
    pub(super) fn settle_by_moments(&mut self, tile: &Tile, quad: &Quad, found: &QuadMean) -> bool {
        let (color, gain) = (found.color, self.gain(false));
        if self.means.layers[found.layers.clone()].iter().any(|layer| layer.is_unread) {
            self.cut_into_cells(quad, found, UNREAD_CELLS);
            return true;
        }
        // Where the means tell little, as of a quad that is a line in its texture, cells gain nothing.
        if found.is_forced || color.error - found.coarse_error >= 0.5 * color.range {
            return false;
        }
        let Some(variation) = self.means.find_terms(found) else { return false };
        let Variation { of_light, steepness, curve, of_textures, deviation, noise, doubt, relief } =
            variation;
        let (cell, of_means) = (Cell::around(quad), self.wide.irregularity.of_means * quad.size());
        let misfit = |fit: &Fit| {
            lesser(of_textures * fit.error, deviation * fit.error_per_deviation)
                + of_textures * doubt * fit.bend
        };
        // The filter may vary more over a part of the cell than over the whole.
        let (fit, part) =
            (self.wide.fit(tile, cell), lesser((cell.filled_by(quad) as f32).recip(), 2.0));
        let (of_filter, unevenness) =
            (misfit(fit) * part, lesser(fit.unevenness * part, of_means * gain));
        let of_gradient = match quad.area as f32 > THINNEST {
            true => self.wide.error_of_gradient(quad, steepness),
            false => of_light * unevenness,
        };
        let of_factors = greater(color.error - relief - found.coarse_error, 0.0) * RANGE_PER_ERROR;
        let of_rest = of_gradient
            + (color.error - relief) * gain
            + (of_factors + noise + curve * OF_CURVE) * unevenness;
        let (error, allowance) = (of_filter + of_rest, self.budget.allowance(quad, color.value));
        if error <= allowance {
            self.accept(tile, quad, Rule::Means, color.value, error);
            self.add_terms(tile, quad, cell, found);
            return true;
        }
        if (color.error + color.range * of_means.min(1.0)) * gain <= allowance {
            return false;
        }
        // Patches that the filter is too rough for would be split first, and each part measured.
        let of_gauss =
            self.wide.irregularity.of_gauss(quad.size(), self.wide.is_between_knots(quad));
        let splits =
            if color.range * gain * of_gauss > AHEAD * allowance { CELLS_PER_SPLIT } else { 0.0 };
        let is_quicker = |finer: &Cell| {
            let count = finer.count() as f32;
            let cut_cells =
                if cell.is_filled_by(quad) { 0.0 } else { CUT_CELLS * quad.size() * count };
            quad.area as f32 * count * count + cut_cells < CELLS_PER_PATCH * found.squares + splits
        };
        // The errors of the means fall about as the square of a cell's side.
        let of_level = (found.coarse_error * gain).min(AHEAD * allowance);
        let is_enough = |finer: &Cell| {
            let fall = (cell.count() as f32 / finer.count() as f32).powi(2);
            FALL_OF_DEVIATION * misfit(self.wide.fit(tile, *finer)) + (of_rest - of_level) * fall
                <= allowance - of_level
        };
        let finer = cell.finer(quad.middle()).take_while(is_quicker).find(is_enough);
        let Some(count) = finer.filter(|_| quad.work >= SPLIT_WORK).map(Cell::count) else {
            return false;
        };

        self.cut_into_cells(quad, found, count);
        true
    }

    /// Cuts a quad along a grid of `count` cells across its pixel.
    fn cut_into_cells(&mut self, quad: &Quad, found: &QuadMean, count: u32) {
        // Other quads may have drawn on the pixel's pool since this one's levels were chosen.
        let affordable = AHEAD * self.budget.allowance(quad, found.color.value) / self.gain(false);
        let keeps_levels = found.coarse_error > 0.0 && found.coarse_error <= affordable;
        let quad = if keeps_levels { self.keep_levels(quad, found) } else { *quad };
        self.dicer.dice_within(&quad, count, &mut self.waiting);
    }

    /// Adds the `terms` of a quad's layers, under a wide filter.
    #[inline]
    pub(super) fn add_terms(&mut self, tile: &Tile, quad: &Quad, cell: Cell, found: &QuadMean) {
        let Self { means, faces, wide, sums, budget, smooth_pixels, .. } = self;
        let triangle =
            |rank: usize| faces.all[means.layers[found.layers.start + rank].face as usize].triangle;
        if let [term @ Term { moments: None, .. }] = &means.terms[..]
            && term.color.w == 1.0
            && quad.area < 1.0
        {
            return smooth_pixels.add(tile, (quad, triangle(0), term), (wide, sums, budget));
        }
        wide.measure(tile, quad, cell, means.terms.iter().any(|it| it.gradient.is_some()));
        for (rank, term) in means.terms.iter().enumerate() {
            sums.add_around(tile, quad.pixel, triangle(rank), wide.spread(tile, term));
        }
    }

    /// Returns a quad whose parts will read the same mipmap levels as it did. The light that a level
    /// moves from one part to the next then stays in the quad, so the level's error counts once.
    fn keep_levels(&mut self, quad: &Quad, found: &QuadMean) -> Quad {
        let first = self.stacks.len();
        self.means.inherited.resize(first, 0);
        for layer in &self.means.layers[found.layers.clone()] {
            self.stacks.push(layer.face);
            self.means.inherited.push(layer.levels[MapKind::Color as usize].level);
        }
        let error = found.coarse_error * self.gain(false);
        let quota = self.budget.spend_ahead(quad, found.color.value, error);
        Quad { layers: [first as u32, self.stacks.len() as u32], quota, ..*quad }
    }
}
