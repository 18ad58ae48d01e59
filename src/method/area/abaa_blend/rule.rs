//! What a pixel remembers, two faces with a depth each, and how a new face changes that.
//!
//! ```text
//!   +----\---+
//!   | top \  |   pixel = area · top + (1 − area) · next
//!   +------\-+
//! ```
//!
//! Each of the two is kept apart from what is under it, so that a neighbour across an internal edge
//! can join it, and a face that comes later can slip in between. When a third face comes in front
//! of either, the next face is mixed into the colour under it: Rohner's moving average.

use super::fragments::{AreaFragment, BoundingEdge};
use super::mix::{AREA_EPSILON, Mix};
use crate::base::grid::corner_of;
use crate::base::plane::{greater, lesser};
use crate::raster::{COPLANAR, Tile};

/// What becomes of a new fragment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Decision {
    /// It lies beside the top face, across an internal edge or one that ends where the other
    /// begins. Their areas add up.
    JoinTop,
    /// It becomes the top face, and the top face becomes the next.
    Top,
    /// The top face covers the pixel and is in front.
    Hidden,
    /// It lies beside the next face.
    JoinNext,
    /// It is between the two, and becomes the next face.
    Next,
    /// It is behind both, and shows only in place of the background.
    Last,
}

/// Where some faces lie in depth: from the farthest centre to the nearest, and their greatest slope.
#[derive(Clone, Copy, Default)]
struct Span {
    far: f32,
    near: f32,
    slope: f32,
}

impl Span {
    fn of(&AreaFragment { depth, slope, .. }: &AreaFragment) -> Self {
        Self { far: depth, near: depth, slope }
    }

    fn union(self, other: Self) -> Self {
        Self {
            far: lesser(self.far, other.far),
            near: greater(self.near, other.near),
            slope: greater(self.slope, other.slope),
        }
    }

    /// Whether the gap between two spans is within `tolerance` times the sum of their slopes.
    fn is_level_with(self, other: Self, tolerance: f32) -> bool {
        let gap = greater(self.far - other.near, other.far - self.near);
        gap <= tolerance * (self.slope + other.slope) + COPLANAR * self.near
    }
}

/// One of the two faces that a pixel remembers, with the neighbours that have joined it. Its area is
/// the alpha of its colour.
#[derive(Default)]
struct Face {
    color: Mix,
    /// The triangle that joined last, and its depth, against which a new one is tested.
    latest: (u32, Span),
    /// That of all its triangles.
    span: Span,
    bounding_edge: BoundingEdge,
}

impl Face {
    fn clear(&mut self) {
        self.color.clear();
        (self.latest, self.bounding_edge) = (Default::default(), BoundingEdge::None);
    }

    fn is_empty(&self) -> bool {
        self.color.alpha() <= 0.0
    }

    /// Two beginning edges that lean alike cover the same side of the pixel, and so do two ending
    /// ones. Any other two faces are taken to overlap as little as they can.
    fn is_on_the_side_of(&self, bounding_edge: BoundingEdge) -> bool {
        matches!(bounding_edge, BoundingEdge::Beginning(_) | BoundingEdge::Ending(_))
            && bounding_edge == self.bounding_edge
    }

    /// Whether something may be of one surface with this face: it is level, and comes from another
    /// side.
    fn meets(&self, span: Span, bounding_edge: BoundingEdge, tolerance: f32) -> bool {
        !self.is_empty()
            && self.span.is_level_with(span, tolerance)
            && !self.is_on_the_side_of(bounding_edge)
    }

    /// Whether a fragment abuts this face: it fits in the uncovered area, comes from another side,
    /// and is level with the latest triangle. The whole span would let hidden faces in.
    fn is_beside(&self, fragment: &AreaFragment, tolerance: f32) -> bool {
        !self.is_empty()
            && !self.color.is_full()
            && fragment.area < self.color.room() + AREA_EPSILON
            && !self.is_on_the_side_of(fragment.bounding_edge)
            && self.latest.1.is_level_with(Span::of(fragment), tolerance)
    }

    fn add(&mut self, fragment: &AreaFragment) {
        (self.span, self.bounding_edge) = match self.is_empty() {
            true => (Span::of(fragment), fragment.bounding_edge),
            false => (self.span.union(Span::of(fragment)), BoundingEdge::Several),
        };
        self.color.blend(fragment);
        self.latest = (fragment.triangle, Span::of(fragment));
    }

    /// Mixes into this face what shows of one behind it, which is left empty.
    fn absorb(&mut self, behind: &mut Self) {
        if behind.is_empty() {
            return;
        }
        let (before, is_on_its_side) =
            (self.color.alpha(), self.is_on_the_side_of(behind.bounding_edge));
        let shown = if is_on_its_side { behind.color.alpha() - before } else { self.color.room() };
        self.color.absorb(&mut behind.color, shown);
        if self.color.alpha() > before && !is_on_its_side {
            self.bounding_edge = BoundingEdge::Several;
        }
        behind.clear();
    }
}

#[derive(Default)]
pub(super) struct Rule {
    top: Face,
    next: Face,
    /// The moving average of all that is behind those two. Its depth is never read.
    under: Face,
    pixel: usize,
    pub tolerance: f32,
}

impl Rule {
    /// The areas of the top face and of the next.
    pub fn areas(&self) -> [f32; 2] {
        [self.top.color.alpha(), self.next.color.alpha()]
    }

    /// Starts on a pixel.
    pub fn begin(&mut self, pixel: usize) {
        self.pixel = pixel;
        self.top.clear();
        self.next.clear();
        self.under.clear();
    }

    /// The depth test. Fragments come in file order, so a tie goes to the new one.
    #[inline(always)]
    fn is_in_front(&self, tile: &Tile, fragment: &AreaFragment, face: &Face) -> bool {
        let ((triangle, Span { near: depth, .. }), corner) = (face.latest, corner_of(self.pixel));
        let centre = corner.map(|at| f64::from(at) + 0.5);
        tile.settle([fragment.triangle, triangle], [fragment.depth, depth], centre)
            .unwrap_or(fragment.depth >= depth * (1.0 - COPLANAR))
    }

    pub fn decide(&self, tile: &Tile, fragment: &AreaFragment) -> Decision {
        if self.top.is_beside(fragment, self.tolerance) {
            Decision::JoinTop
        } else if self.is_in_front(tile, fragment, &self.top) {
            Decision::Top
        } else if self.top.color.is_full() {
            Decision::Hidden
        } else if self.next.is_beside(fragment, self.tolerance) {
            Decision::JoinNext
        } else if self.is_in_front(tile, fragment, &self.next) {
            Decision::Next
        } else {
            Decision::Last
        }
    }

    pub fn apply(&mut self, decision: Decision, fragment: &AreaFragment) {
        // A neighbour may have failed to join: by a fold, a step, or the error of its midlines.
        let meets_next = |rule: &Self| {
            rule.next.meets(Span::of(fragment), fragment.bounding_edge, rule.tolerance)
        };
        match decision {
            Decision::JoinTop => self.top.add(fragment),
            Decision::Top => {
                self.retire_next();
                std::mem::swap(&mut self.top, &mut self.next);
                self.top.add(fragment);
            }
            Decision::Hidden => {}
            Decision::JoinNext => self.next.add(fragment),
            Decision::Next => {
                if !meets_next(self) {
                    self.retire_next();
                }
                self.next.add(fragment);
            }
            Decision::Last => {
                let face = if meets_next(self) { &mut self.next } else { &mut self.under };
                face.color.fill(fragment);
                face.bounding_edge = BoundingEdge::Several;
            }
        }
    }

    /// Empties the place of the next face. That face is mixed into the colour under it, unless it
    /// has turned out to be of one surface with the top face, as when a steep face has joined them.
    fn retire_next(&mut self) {
        let Self { top, next, under, tolerance, .. } = self;
        if next.is_empty() {
            return;
        }
        if !next.color.is_full() && top.meets(next.span, next.bounding_edge, *tolerance) {
            top.span = top.span.union(next.span);
            top.absorb(next);
        } else {
            next.absorb(under);
            std::mem::swap(next, under);
        }
    }

    pub fn finish(&mut self) -> &mut Mix {
        self.retire_next();
        self.top.absorb(&mut self.under);
        &mut self.top.color
    }
}
