//! Hidden surfaces by polygon subdivision, after Weiler: the visible part of every face.
//!
//! A tile is halved until few triangles are left in a cell. There they are taken from near to far,
//! and each has every other cut away from it, on the side where that one is nearer. No order has to
//! be right for this to work, so crossing and cyclic overlaps need no case of their own; the order
//! only lets the work stop once the cell is full.
//!
//! Where halving only copies the triangles, as it does with slivers and with edges that share a
//! line, the cell is handed to a [`Partition`].

use std::ops::Range;

use fearless_simd::prelude::*;
use glam::DVec2;

use super::convex::{Corners, Cut, ON_LINE, Outline};
use super::cutter::{CLEARLY, Cutter, InFront};
use super::partition::Partition;
use super::triage::Triage;
use super::visible::{Translucency, Visible};
use crate::base::plane::{Plane, greater, lesser};
use crate::base::polygon::area;
use crate::base::simd::dispatch;
use crate::geometry::cover::Sight;
use crate::raster::{Tile, Triangle};

/// A cell with no more triangles than this is not halved: cutting each by each is then cheaper.
const FEW: usize = 32;
/// Halving is given up once it has made this many copies of a cell's triangles, on average. The
/// cells of an even mesh reach about two.
const MOST_COPIES: f64 = 6.0;
/// It is given up too for a cell narrower than this, in pixels, as around the hub of a fan.
const NARROWEST: f64 = 1.0 / 4096.0;
/// Twice the area, in square pixels, of a triangle that can be left out.
const NEGLIGIBLE: f64 = 1e-13;

#[derive(Clone, Copy, Default)]
pub(super) struct Rectangle {
    pub low: DVec2,
    pub high: DVec2,
}

impl Rectangle {
    #[inline(always)]
    fn around(triangle: &Triangle) -> Self {
        let ([left, right], [top, bottom]) = (triangle.x_range(), triangle.y_range());
        Self { low: DVec2::new(left, top), high: DVec2::new(right, bottom) }
    }

    #[inline(always)]
    fn overlaps(&self, other: &Self) -> bool {
        let shared = self.high.min(other.high) - self.low.max(other.low);
        lesser(shared.x, shared.y) > 0.0
    }

    #[inline(always)]
    fn contains(&self, other: &Self) -> bool {
        (self.low.cmple(other.low) & self.high.cmpge(other.high)).all()
    }

    fn halves(&self) -> [Self; 2] {
        let size = self.high - self.low;
        let step = if size.x >= size.y { DVec2::X } else { DVec2::Y } * size / 2.0;
        [Self { high: self.high - step, ..*self }, Self { low: self.low + step, ..*self }]
    }
}

/// A triangle that reaches a cell, with its bounds there.
#[derive(Clone, Copy)]
struct Candidate {
    bounds: Rectangle,
    nearest: f64,
    farthest: f64,
    triangle: u32,
    /// Found to be hidden throughout the cell, so that nothing need be cut with it.
    is_hidden: bool,
}

/// A cell that waits its turn.
struct Cell {
    bounds: Rectangle,
    candidates: Range<usize>,
    /// By what factor the halvings so far have multiplied the triangles.
    copies: f64,
}

#[derive(Default)]
pub(super) struct Subdivision {
    triage: Triage,
    /// For each triangle. Only those of the candidates are set.
    cutters: Vec<Cutter>,
    /// The triangles that nothing hides and that are yet to be handed on, and the tile's bounds.
    whole: Vec<u32>,
    bounds: Rectangle,
    /// The lists of the waiting cells, one after another.
    candidates: Vec<Candidate>,
    cells: Vec<Cell>,
    partition: Partition,
    corners: Corners,
    /// What is left of the triangle being cut, each part with the share of it that shows.
    parts: Vec<(Outline, f64)>,
    kept: Vec<(Outline, f64)>,
}

impl Subdivision {
    /// Finds what is visible within `bounds`. It goes to `consume` a batch at a time, so that
    /// memory does not grow with the number of pieces.
    pub fn run(
        &mut self,
        tile: &Tile,
        bounds: Rectangle,
        visible: &mut Visible,
        consume: &mut dyn FnMut(&mut Visible),
    ) {
        dispatch!(tile.job.simd, simd => self.start(simd, tile, bounds, visible.translucency));
        let mut is_first = true;
        while !self.is_done() && !tile.job.progress.is_cancelled() {
            visible.clear();
            dispatch!(tile.job.simd, simd => self.fill(simd, tile, visible));
            visible.is_all = std::mem::take(&mut is_first) && self.is_done();
            consume(visible);
        }
    }

    fn is_done(&self) -> bool {
        self.whole.is_empty() && self.cells.is_empty() && self.partition.is_done()
    }

    #[inline(always)]
    fn start<S: Simd>(
        &mut self,
        simd: S,
        tile: &Tile,
        bounds: Rectangle,
        translucency: Translucency,
    ) {
        self.triage.run(simd, tile, bounds.high);
        self.cutters.resize(self.cutters.len().max(tile.triangles.len()), Cutter::default());
        self.candidates.clear();
        self.whole.clear();
        self.bounds = bounds;
        for ((index, triangle), sight) in (0..).zip(tile.triangles).zip(&self.triage.sights) {
            match sight {
                _ if triangle.doubled_area().abs() <= NEGLIGIBLE => {}
                Sight::Hidden => {}
                Sight::Whole => self.whole.push(index),
                Sight::Unknown => {
                    let passes = passes(tile, triangle, translucency);
                    self.cutters[index as usize] = Cutter::new(simd, triangle, passes);
                    self.candidates.push(Candidate {
                        bounds: Rectangle::around(triangle),
                        nearest: triangle.nearest,
                        farthest: triangle.farthest,
                        triangle: index,
                        is_hidden: false,
                    });
                }
            }
        }
        // They are taken from the end, and file order is what the batch is sorted into.
        self.whole.reverse();
        let candidates = self.narrow(simd, tile, 0..self.candidates.len(), bounds);
        self.partition.clear();
        self.cells.clear();
        self.cells.push(Cell { bounds, candidates, copies: 1.0 });
    }

    #[inline(always)]
    fn fill<S: Simd>(&mut self, simd: S, tile: &Tile, visible: &mut Visible) {
        while !visible.is_full() {
            if !self.partition.is_done() {
                self.partition.step(simd, tile, &self.cutters, visible);
                continue;
            }
            if let Some(index) = self.whole.pop() {
                let triangle = &tile.triangles[index as usize];
                if self.begin(triangle.clockwise(), Rectangle::around(triangle), self.bounds) {
                    let corners = &self.corners.all[self.parts[0].0.clone()];
                    visible.add(index, corners, area(corners), 1.0);
                }
                continue;
            }
            let Some(cell) = self.cells.pop() else { return };
            self.candidates.truncate(cell.candidates.end);
            let (count, Rectangle { low, high }) = (cell.candidates.len(), cell.bounds);
            if count <= FEW || cell.copies > MOST_COPIES || (high - low).max_element() <= NARROWEST
            {
                let triangles =
                    self.candidates[cell.candidates.clone()].iter().map(|it| it.triangle);
                let is_layer = |index: u32| !self.cutters[index as usize].is_opaque;
                if count > FEW
                    || visible.translucency == Translucency::Stacks
                        && triangles.clone().any(is_layer)
                {
                    self.partition.start(low, high, triangles);
                } else {
                    self.resolve(simd, tile, &cell, visible);
                }
                continue;
            }
            let mut halves =
                cell.bounds.halves().map(|bounds| Cell { bounds, candidates: 0..0, copies: 0.0 });
            for half in &mut halves {
                half.candidates = self.narrow(simd, tile, cell.candidates.clone(), half.bounds);
            }
            let in_both = halves[0].candidates.len() + halves[1].candidates.len();
            let copies = cell.copies * greater(in_both as f64 / count as f64, 1.0);
            self.cells.extend(halves.map(|half| Cell { copies, ..half }));
        }
    }

    /// Lists those of the `parent` candidates that reach a cell and may show there.
    #[inline(always)]
    fn narrow<S: Simd>(
        &mut self,
        simd: S,
        tile: &Tile,
        parent: Range<usize>,
        cell: Rectangle,
    ) -> Range<usize> {
        let start = self.candidates.len();
        let (centre, half) = ((cell.low + cell.high) / 2.0, (cell.high - cell.low) / 2.0);
        // Whatever is behind a face that fills the cell is hidden.
        let mut occluder_depth = 0.0;
        for index in parent {
            let mut candidate = self.candidates[index];
            if !cell.overlaps(&candidate.bounds) {
                continue;
            }
            if !cell.contains(&candidate.bounds) {
                let own = &self.cutters[candidate.triangle as usize];
                let (touches, fills) = own.meets(simd, centre, half);
                if !touches {
                    continue;
                }
                let depth = tile.triangles[candidate.triangle as usize].depth;
                let middle = depth.at(centre.x, centre.y);
                let depth_range = depth.per_x.abs() * half.x + depth.per_y.abs() * half.y;
                candidate.nearest = lesser(candidate.nearest, middle + depth_range);
                candidate.farthest = greater(candidate.farthest, middle - depth_range);
                if fills && own.is_opaque {
                    occluder_depth = greater(occluder_depth, candidate.farthest);
                }
            }
            self.candidates.push(candidate);
        }
        if occluder_depth > 0.0 {
            let mut end = start;
            for index in start..self.candidates.len() {
                self.candidates[end] = self.candidates[index];
                end += usize::from(self.candidates[end].nearest * CLEARLY >= occluder_depth);
            }
            self.candidates.truncate(end);
        }
        start..self.candidates.len()
    }

    #[inline(always)]
    fn resolve<S: Simd>(&mut self, simd: S, tile: &Tile, cell: &Cell, visible: &mut Visible) {
        let list = cell.candidates.clone();
        // The high half of a positive depth's bits sorts as the depth does, and the index breaks ties.
        self.candidates[list.clone()].sort_unstable_by_key(|candidate| {
            !(candidate.nearest.to_bits() & !0xffff_ffff | u64::from(candidate.triangle))
        });
        let cell_area = (cell.bounds.high - cell.bounds.low).element_product();
        let mut open_area = cell_area;
        for index in list.clone() {
            let subject = self.candidates[index];
            let own = self.cutters[subject.triangle as usize];
            let is_full = open_area < ON_LINE * lesser(cell_area, 1.0);
            if is_full && tile.job.uniforms.all_opaque {
                return;
            }
            if is_full && own.is_opaque || !self.begin(own.corners, subject.bounds, cell.bounds) {
                continue;
            }
            for other in list.clone() {
                let cutter = self.candidates[other];
                if cutter.nearest * CLEARLY < subject.farthest {
                    break;
                }
                if other == index || cutter.is_hidden || !cutter.bounds.overlaps(&subject.bounds) {
                    continue;
                }
                let cutting = &self.cutters[cutter.triangle as usize];
                if cutting.passes == 1.0
                    || cutting.excludes(simd, &own.corners) | own.excludes(simd, &cutting.corners)
                {
                    continue;
                }
                self.cut_away(simd, tile, &cutter, &subject);
                if self.parts.is_empty() {
                    break;
                }
            }
            self.candidates[index].is_hidden = self.parts.is_empty();
            for (outline, share) in &self.parts {
                let corners = &self.corners.all[outline.clone()];
                let area = area(corners);
                visible.add(subject.triangle, corners, area, *share);
                open_area -= if own.is_opaque { area } else { 0.0 };
            }
        }
    }

    /// Makes the part of a triangle that is in the cell the one to cut. False if there is none.
    #[inline(always)]
    fn begin(
        &mut self,
        corners: [DVec2; 3],
        Rectangle { low, high }: Rectangle,
        cell: Rectangle,
    ) -> bool {
        self.corners.all.clear();
        self.parts.clear();
        let mut outline = Some(self.corners.add(&corners));
        let side = |per_x, per_y, at_origin| Plane { per_x, per_y, at_origin };
        for (is_crossed, line) in [
            (low.x < cell.low.x, side(1.0, 0.0, -cell.low.x)),
            (high.x > cell.high.x, side(-1.0, 0.0, cell.high.x)),
            (low.y < cell.low.y, side(0.0, 1.0, -cell.low.y)),
            (high.y > cell.high.y, side(0.0, -1.0, cell.high.y)),
        ] {
            if is_crossed && let Some(whole) = outline {
                outline = self.corners.keep(whole, line);
            }
        }
        self.parts.extend(outline.map(|outline| (outline, 1.0)));
        !self.parts.is_empty()
    }

    /// Takes from the subject's parts whatever the cutter covers.
    ///
    /// ```text
    ///   +----+-------+     Each of the cutter's lines in turn splits off the piece outside it.
    ///   |  1  \  2   |     What is inside them all is covered.
    ///   |     /\     |
    ///   |    /##\    |
    ///   |   /----\   |
    ///   +--+--3---+--+
    /// ```
    #[inline(always)]
    fn cut_away<S: Simd>(&mut self, simd: S, tile: &Tile, cutter: &Candidate, subject: &Candidate) {
        let lead = if cutter.farthest > subject.nearest * CLEARLY {
            InFront::Everywhere
        } else {
            let triangle = |candidate: &Candidate| &tile.triangles[candidate.triangle as usize];
            InFront::of(triangle(cutter), triangle(subject), cutter.triangle > subject.triangle)
        };
        let cutting = &self.cutters[cutter.triangle as usize];
        let mut lines = [Plane::default(), cutting.line(0), cutting.line(1), cutting.line(2)];
        let lines = match lead {
            InFront::Nowhere => return,
            InFront::Everywhere => &lines[1..],
            InFront::Beyond(crossing) => {
                lines[0] = crossing;
                &lines[..]
            }
        };
        self.kept.clear();
        'parts: for (outline, share) in self.parts.drain(..) {
            if cutting.excludes(simd, &self.corners.all[outline.clone()]) {
                self.kept.push((outline, share));
                continue;
            }
            let (kept_before, corners_before) = (self.kept.len(), self.corners.all.len());
            let mut covered = outline.clone();
            for &line in lines {
                match self.corners.cut(covered.clone(), line) {
                    Cut::Inside => {}
                    Cut::Both { inside, outside } => {
                        self.kept.push((outside, share));
                        covered = inside;
                    }
                    Cut::Outside => {
                        // The cutter misses it after all, so it stays in one piece.
                        self.kept.truncate(kept_before);
                        self.corners.all.truncate(corners_before);
                        self.kept.push((outline, share));
                        continue 'parts;
                    }
                }
            }
            if !cutting.is_opaque {
                self.kept.push((covered, share * cutting.passes));
            }
        }
        std::mem::swap(&mut self.parts, &mut self.kept);
    }
}

/// The share of light that passes a triangle. A cut-out passes all, as far as geometry can tell.
#[inline(always)]
fn passes(tile: &Tile, triangle: &Triangle, translucency: Translucency) -> f64 {
    if tile.job.uniforms.all_opaque {
        return 0.0;
    }
    let material = tile.material(triangle);
    let is_ignored = translucency == Translucency::Ignored && !material.is_opaque();
    if is_ignored || material.is_cut_out() { 1.0 } else { 1.0 - f64::from(material.opacity) }
}
