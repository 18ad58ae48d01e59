//! The true image, good to a few parts in 1e7.
//!
//! Edges, crossings, the grids of textures and the terminators of lights are all straight on the
//! screen. Cut along them all, the colour is smooth, and Gauss quadrature converges at once.
//! A mask's outline and the flip of a short normal are curved, so a cell with either is scanned.

use midline::{Background, Settings};

use super::Rgba;
use super::cells::for_each_cell;
use super::model::Model;
use super::polygon::{GAUSS_4, GAUSS_5, Point, Polygon, area, at};
use super::scan::{Samples, scan};
use super::shading::{Face, faces};
use super::vector::{add, range, scale, subtract};
use super::view::View;
use super::weighting::{Term, Weighting};

/// A cell is halved until its mean by two rules agrees this well. The better rule is then kept.
const AGREEMENT: f64 = 3e-7;

pub fn true_image(
    model: &Model,
    view: &View,
    settings: &Settings,
    filter: &Weighting,
) -> Vec<Rgba> {
    let [_, radius] = range(filter.terms.iter().map(|term| term.radius));
    let mut film = Film { size: view.size, filter, sums: vec![[0.0; 4]; view.pixel_count()] };
    let margin = ((2.0 * radius).ceil() - 1.0) / 2.0;
    for_each_cell(&faces(model, view, settings), view.size, margin, &mut |cell, layers| {
        film.expose(cell, layers);
    });
    let behind = match settings.background {
        Background::Color([r, g, b]) => [r, g, b, 1.0].map(f64::from),
        _ => [0.0; 4],
    };
    let volume: f64 = filter.terms.iter().map(Term::volume).sum();
    film.sums.iter().map(|&sum| over(scale(sum, 1.0 / volume), behind)).collect()
}

pub fn over(front: Rgba, back: Rgba) -> Rgba {
    add(front, scale(back, 1.0 - front[3]))
}

fn composite(layers: &[&Face], point: Point) -> Rgba {
    layers.iter().fold([0.0; 4], |front, face| over(front, face.color(point)))
}

fn sample(cell: &Polygon, layers: &[&Face], rule: &[[f64; 2]]) -> Samples {
    cell.nodes(rule)
        .into_iter()
        .map(|(point, weight)| (point, scale(composite(layers, point), weight)))
        .collect()
}

fn integral(samples: &Samples, weight: impl Fn(Point) -> f64) -> Rgba {
    samples.iter().fold([0.0; 4], |sum, &(point, color)| add(sum, scale(color, weight(point))))
}

struct Film<'a> {
    size: [u32; 2],
    filter: &'a Weighting,
    sums: Vec<Rgba>,
}

impl Film<'_> {
    fn expose(&mut self, cell: &Polygon, layers: &[&Face]) {
        if let Some(line) = layers.iter().find_map(|face| face.crease(cell)) {
            return cell.split(line).iter().for_each(|part| self.expose(part, layers));
        }
        if layers.iter().any(|face| face.material.cutoff.is_some() || face.material.has_flips) {
            return self.add(cell, layers, &scan(cell, |point| composite(layers, point)));
        }
        let [coarse, fine] = [GAUSS_4, GAUSS_5].map(|rule| sample(cell, layers, rule));
        let gaps = subtract(integral(&coarse, |_| 1.0), integral(&fine, |_| 1.0));
        if gaps.iter().any(|gap| gap.abs() > AGREEMENT * area(&cell.0).abs() + 1e-12) {
            return cell.halves().iter().for_each(|part| self.expose(part, layers));
        }
        self.add(cell, layers, &fine);
    }

    /// The samples of a scanned cell serve only a filter whose border lies on the cell's own.
    fn add(&mut self, cell: &Polygon, layers: &[&Face], samples: &Samples) {
        for term in &self.filter.terms {
            let [columns, rows] = [0, 1].map(|axis| {
                let [low, high] = cell.range(|corner| corner[axis]);
                let end = (high + term.radius - 0.5 - 1e-9).ceil() as u32;
                (low - term.radius + 0.5 + 1e-9) as u32..end.min(self.size[axis])
            });
            for y in rows {
                for x in columns.clone() {
                    let centre = [x, y].map(|place| f64::from(place) + 0.5);
                    let part = weighted(cell, layers, samples, term, centre);
                    let sum = &mut self.sums[(y * self.size[0] + x) as usize];
                    *sum = add(*sum, part);
                }
            }
        }
    }
}

/// What a cell adds to the pixel with this centre. `samples` are those of the whole cell.
fn weighted(
    cell: &Polygon,
    layers: &[&Face],
    samples: &Samples,
    term: &Term,
    centre: Point,
) -> Rgba {
    // The cone has a point at its centre, where no rule converges fast.
    if term.is_pointed()
        && cell.reach() > 0.02f64.max(term.distance(subtract(cell.middle(), centre)) / 2.0)
    {
        let half =
            |half: Polygon| weighted(&half, layers, &sample(&half, layers, GAUSS_5), term, centre);
        return cell.halves().map(half).into_iter().fold([0.0; 4], add);
    }
    let weight = |point| term.weight(subtract(point, centre));
    match within(cell, term, centre) {
        Some(part) => integral(&sample(&part, layers, GAUSS_4), weight),
        None => integral(samples, weight),
    }
}

/// The part of a cell under a filter, unless that is all of it.
fn within(cell: &Polygon, term: &Term, centre: Point) -> Option<Polygon> {
    let [_, farthest] = cell.range(|corner| term.distance(subtract(corner, centre)));
    if farthest < term.radius + 1e-9 {
        return None;
    }
    let (mut part, middle, reach) = (cell.clone(), cell.middle(), cell.reach());
    for &side @ [a, b, c] in &term.sides {
        let depth = at(side, subtract(middle, centre));
        if depth < -reach {
            return Some(Polygon(Vec::new()));
        }
        let side = [a, b, c - a * centre[0] - b * centre[1]];
        if depth < reach && part.signs(side)[0] {
            part = part.clipped(side);
        }
    }
    Some(part)
}
