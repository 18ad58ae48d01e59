//! Each face's weight in each pixel, and the centroid of the part that shows there.

use glam::DVec2;

use super::dice::Dicer;
use super::integrate::Integrator;
use super::quad::Quad;
use super::wide::Wide;
use crate::base::grid::{Grid, PIXELS, SIDE};
use crate::method::area::subdivision::Visibility;
use crate::raster::{Pixels, Tile};
use crate::shade::Shader;

const END: u32 = u32::MAX;

/// A wide filter's table leaves rounding of about this size where the filter does not reach.
const LEAST_VOLUME: f64 = 1e-9;

/// Some of one face's part of one pixel.
#[derive(Clone, Copy)]
struct Term {
    triangle: u32,
    /// The pixel's previous term.
    before: u32,
    weight: f64,
    /// The size of the filter's volume, which ignores opacity, and the centroid times that.
    mass: f64,
    moment: DVec2,
}

impl Term {
    fn merge(&mut self, other: &Self) {
        self.weight += other.weight;
        self.mass += other.mass;
        self.moment += other.moment;
    }
}

/// A list for each pixel.
#[derive(Default)]
struct Terms {
    all: Vec<Term>,
    last: Vec<u32>,
}

impl Terms {
    #[inline]
    fn add(&mut self, pixel: usize, triangle: u32, weight: f64, mass: f64, at: DVec2) {
        let term = Term { triangle, before: self.last[pixel], weight, mass, moment: at * mass };
        match self.all.get_mut(term.before as usize).filter(|it| it.triangle == triangle) {
            Some(last) => last.merge(&term),
            None => {
                self.last[pixel] = self.all.len() as u32;
                self.all.push(term);
            }
        }
    }
}

/// One thread's memory.
#[derive(Default)]
pub(crate) struct FragmentFinder {
    visibility: Visibility,
    dicer: Dicer,
    quads: Vec<Quad>,
    wide: Wide,
    terms: Terms,
    /// Where opacity takes part, the weights are the alpha that `exact` finds.
    integrator: Integrator<'static>,
    is_integrated: bool,
}

impl FragmentFinder {
    pub fn find(&mut self, tile: &Tile, shader: &mut Shader) {
        let Self { visibility, dicer, quads, wide, terms, integrator, is_integrated } = self;
        let (is_wide, apron) = (!tile.job.kernel.is_pixel_box(), tile.job.kernel.apron);
        if is_wide {
            wide.prepare(tile);
        }
        terms.all.clear();
        terms.last.clear();
        terms.last.resize(PIXELS, END);
        let mut translucent = Vec::new();
        visibility.for_each_stack(tile, |corners, triangles| {
            let is_opaque =
                matches!(*triangles, [one] if tile.is_opaque(&tile.triangles[one as usize]));
            if !is_opaque {
                translucent.push((corners.to_vec(), triangles.to_vec()));
            }
            dicer.dice(corners, [0, 0], 0.0, quads);
            for quad in quads.drain(..) {
                let (own, at) = (quad.pixel as usize, quad.origin() + quad.centroid());
                let mut add = |pixel: usize, volume: f64| {
                    let weight = if is_opaque { volume } else { 0.0 };
                    triangles.iter().for_each(|&it| terms.add(pixel, it, weight, volume.abs(), at));
                };
                if !is_wide {
                    add(own, quad.area);
                    continue;
                }
                for (place, &volume) in wide.volumes(tile, &quad).iter().enumerate() {
                    let width = 2 * apron + 1;
                    let [x, y] = [own % SIDE + place % width, own / SIDE + place / width];
                    let is_kept = [x, y].iter().all(|it| (2 * apron..SIDE).contains(it));
                    if is_kept && f64::from(volume.abs()) > LEAST_VOLUME {
                        add((y - apron) * SIDE + x - apron, volume.into());
                    }
                }
            }
        });
        *is_integrated = !translucent.is_empty();
        if *is_integrated {
            integrator.sums.terms = Some(vec![Vec::new(); PIXELS]);
            integrator.run(tile, shader, &mut Pixels::boxed(), |add| {
                translucent.iter().for_each(|(corners, triangles)| add(corners, triangles));
            });
            for (pixel, own) in integrator.sums.terms.take().into_iter().flatten().enumerate() {
                own.into_iter()
                    .for_each(|(it, color)| terms.add(pixel, it, color.w, 0.0, DVec2::ZERO));
            }
        }
    }

    /// The estimates of the weights' errors. `None` if the tile's weights are all exact.
    pub fn estimates(&self) -> Option<&Grid<f32>> {
        self.is_integrated.then_some(&self.integrator.sums.estimates)
    }

    /// Visits the fragments of some pixels, each with its pixel, triangle, weight and centroid.
    pub fn for_each(
        &self,
        tile: &Tile,
        pixels: impl Iterator<Item = usize>,
        mut visit: impl FnMut(usize, u32, f64, DVec2),
    ) {
        let (mut own, term) = (Vec::new(), |index: u32| self.terms.all.get(index as usize));
        // The near plane or a lens may have cut a face into triangles, which lie together in the tile.
        let face = |term: &Term| tile.triangles[term.triangle as usize].id;
        for pixel in pixels {
            own.clear();
            own.extend(std::iter::successors(term(self.terms.last[pixel]), |it| term(it.before)));
            own.sort_unstable_by_key(|it: &&Term| (it.triangle, it.before));
            for alike in own.chunk_by(|a, b| face(a) == face(b)) {
                let mut sum = *alike[0];
                alike[1..].iter().for_each(|other| sum.merge(other));
                if sum.weight != 0.0 && sum.mass > 0.0 {
                    // A lens's cell holds only near itself, so the nearest triangle stands for all.
                    let at = sum.moment / sum.mass;
                    let gap = |it: &Term| (it.moment / it.mass).distance_squared(at).min(f64::MAX);
                    let nearest = alike.iter().min_by(|a, b| gap(a).total_cmp(&gap(b)));
                    visit(pixel, nearest.map_or(sum.triangle, |it| it.triangle), sum.weight, at);
                }
            }
        }
    }
}
