//! How an image is divided into tiles.

use std::ops::Range;

use glam::{DVec2, IVec2, Vec3Swizzles};

use crate::base::grid::SIDE;
use crate::base::plane::{greater, lesser};
use crate::geometry::ScreenPoint;

/// A grid of overlapping tiles. Each has an apron: a border of pixels that belong to other tiles. A
/// method finds a pixel's neighbours there, so it needs no other tile and leaves no seam.
///
/// ```text
///   +-----------+
///   |   apron   |
///   |  +-----+  |   Only the inner square,
///   |  |     |  |   `step` pixels wide,
///   |  +-----+  |   goes into the image.
///   +-----------+
/// ```
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tiling {
    pub size: [usize; 2],
    pub apron: usize,
    pub step: usize,
    pub columns: usize,
    pub rows: usize,
    /// The part of the image to draw: its first column and one past its last, then its rows.
    pub region: [[usize; 2]; 2],
    per_step: f64,
    /// The apron's width plus [`SLACK`].
    margin: f64,
    /// The last column and row of tiles.
    last: DVec2,
}

/// Widens every test, in pixels, so that rounding never keeps a triangle from a tile it touches.
const SLACK: f64 = 1e-5;

/// Fewer tiles than this, each with over `HEAVY` triangles, are made smaller, down to `LEAST_STEP`.
const FEW_TILES: usize = 16;
const HEAVY: usize = 1 << 13;
const LEAST_STEP: usize = 8;

impl Tiling {
    pub fn new(size: [u32; 2], apron: usize) -> Self {
        Self::with_step(size.map(|side| side as usize), apron, SIDE - 2 * apron)
    }

    /// Moves the tiles closer together if a few would hold very many triangles. Threads can then
    /// share the work, and a tile's triangles stay in the cache. Each tile is still drawn whole.
    pub fn for_triangles(mut self, count: usize) -> Self {
        while self.count() < FEW_TILES && count > HEAVY * self.count() && self.step > LEAST_STEP {
            self = Self::with_step(self.size, self.apron, self.step / 2);
        }
        self
    }

    fn with_step(size: [usize; 2], apron: usize, step: usize) -> Self {
        let [columns, rows] = size.map(|side| side.div_ceil(step));
        Self {
            size,
            apron,
            step,
            columns,
            rows,
            region: size.map(|side| [0, side]),
            per_step: 1.0 / step as f64,
            margin: apron as f64 + SLACK,
            last: DVec2::new(columns as f64, rows as f64) - 1.0,
        }
    }

    /// The same tiles, restricted to a region of the image: left, top, width and height.
    pub fn within(self, region: Option<[u32; 4]>) -> Self {
        let Some([left, top, width, height]) = region.map(|all| all.map(|at| at as usize)) else {
            return self;
        };
        Self { region: [[left, left + width], [top, top + height]], ..self }
    }

    /// The region's columns (axis 0) or rows (axis 1) of pixels that these tiles write.
    pub fn shown(&self, axis: usize, tiles: Range<usize>) -> Range<usize> {
        let [first, end] = self.region[axis];
        (tiles.start * self.step).clamp(first, end)..(tiles.end * self.step).clamp(first, end)
    }

    /// The tiles that write a pixel of the region, row by row.
    pub fn wanted(&self) -> impl Iterator<Item = usize> {
        let [columns, rows] =
            self.region.map(|[first, end]| first / self.step..end.div_ceil(self.step));
        rows.flat_map(move |row| columns.clone().map(move |column| row * self.columns + column))
    }

    /// The tile that writes a pixel of the image.
    pub fn tile_of(&self, at: IVec2) -> usize {
        at.y as usize / self.step * self.columns + at.x as usize / self.step
    }

    /// The tile that has this [`origin`](Self::origin).
    pub fn index_at(&self, origin: [i32; 2]) -> usize {
        let [column, row] = origin.map(|at| (at + self.apron as i32) as usize / self.step);
        row * self.columns + column
    }

    pub fn count(&self) -> usize {
        self.columns * self.rows
    }

    /// The top left corner of a tile's apron, in the image.
    pub fn origin(&self, tile: usize) -> [i32; 2] {
        [tile % self.columns, tile / self.columns]
            .map(|index| (index * self.step) as i32 - self.apron as i32)
    }

    /// The corners of the part of the screen that can affect the image.
    #[inline(always)]
    pub fn reach(&self) -> [DVec2; 2] {
        let margin = self.apron as f64 + 1.0;
        [DVec2::splat(-margin), DVec2::from(self.size.map(|side| side as f64)) + margin]
    }

    /// The tile that a point is in. `None` if the point is in several tiles, or nearly so.
    #[inline(always)]
    pub fn sole_tile(&self, point: ScreenPoint) -> Option<u32> {
        let [[left, top], [right, bottom]] = self.span(point.xy(), point.xy());
        ((left == right) & (top == bottom)).then_some((top * self.columns + left) as u32)
    }

    /// Visits every tile that a triangle touches, and perhaps a few that it nearly does.
    #[inline(always)]
    pub fn for_each_reached(&self, corners: &[ScreenPoint; 3], mut visit: impl FnMut(usize)) {
        let [a, b, c] = [corners[0].xy(), corners[1].xy(), corners[2].xy()];
        let [[left, top], [right, bottom]] = self.span(a.min(b).min(c), a.max(b).max(c));
        if right - left + bottom - top <= 1 {
            visit(top * self.columns + left);
            if left != right || top != bottom {
                visit(bottom * self.columns + right);
            }
            return;
        }
        let is_large = right - left > 1 || bottom - top > 1;
        for row in top..bottom + 1 {
            for tile in row * self.columns + left..row * self.columns + right + 1 {
                if !(is_large && self.is_beside([a, b, c], tile, SLACK)) {
                    visit(tile);
                }
            }
        }
    }

    /// Visits every tile that is within `margin` pixels of a triangle, and perhaps a few more.
    #[inline]
    pub fn for_each_near(
        &self,
        corners @ [a, b, c]: [DVec2; 3],
        margin: f64,
        mut visit: impl FnMut(usize),
    ) {
        let ([low, high], [least, most]) =
            ([a.min(b).min(c) - margin, a.max(b).max(c) + margin], self.reach());
        if high.cmplt(least).any() || low.cmpgt(most).any() {
            return;
        }
        let [[left, top], [right, bottom]] = self.span(low, high);
        for row in top..bottom + 1 {
            for tile in row * self.columns + left..row * self.columns + right + 1 {
                if left == right || top == bottom || !self.is_beside(corners, tile, margin) {
                    visit(tile);
                }
            }
        }
    }

    /// The first column and row of tiles that a box meets, and the last of both.
    #[inline(always)]
    fn span(&self, low: DVec2, high: DVec2) -> [[usize; 2]; 2] {
        // Adding 1.5·2⁵² rounds to the nearest whole number and leaves it in the low bits, so
        // taking ½ off first gives the floor. Unlike `as`, this is vectorised.
        let indices = |at: DVec2| {
            let middle =
                (at * self.per_step - 0.5).max(DVec2::ZERO).min(self.last) + (3u64 << 51) as f64;
            [middle.x.to_bits() as u32 as usize, middle.y.to_bits() as u32 as usize]
        };
        [indices(low - self.margin), indices(high + self.margin)]
    }

    /// The separating axis test: whether an edge's normal separates the triangle from the tile.
    fn is_beside(&self, [a, b, c]: [DVec2; 3], tile: usize, margin: f64) -> bool {
        let half = SIDE as f64 / 2.0;
        let centre = DVec2::from(self.origin(tile).map(f64::from)) + half;
        [(a, b, c), (b, c, a), (c, a, b)].into_iter().any(|(from, to, opposite)| {
            let normal = (to - from).perp();
            let radius = (half + margin) * normal.abs().element_sum();
            let (edge, tip) = (normal.dot(from - centre), normal.dot(opposite - centre));
            lesser(edge, tip) > radius || greater(edge, tip) < -radius
        })
    }
}
