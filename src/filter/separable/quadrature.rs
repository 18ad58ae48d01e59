//! The [measures](crate::filter::meter) of a filter that is a product f(x)·f(y).
//!
//! The volume is [the same](super) ∮ F(x)·f(y) dy, and the moments have a further factor. Each row
//! of a table holds F, or f, for every neighbour along one axis, so a Gauss point adds a whole row
//! of neighbours in one vector.
//!
//! A Gaussian is such a product within its rim. At a height y it has no weight beyond the half chord
//! c(y), so there F(x) is clamped to ±F(c).

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x4, f32x8, f32x16, i32x4};
use glam::{DVec2, Vec2};

use super::GAUSS_4;
use crate::base::simd::{Column, LANES, Lanes, MOST_LANES, Width, dispatch, splat};
use crate::base::sort;
use crate::filter::irregularity::{gauss_error, knots};
use crate::filter::meter::{Measures, Neighbours, bounds};
use crate::filter::{Kernel, Symmetry};

/// The table's steps in each span. Linear interpolation then errs by under 1e-6.
const STEPS: usize = 512;

/// Gauss points that err by this much across a knot have met a kink.
const KINK: f64 = 1e-7;

/// A span is halved until Gauss points err by less than this on f² times a cubic. On the volumes
/// they then err by about a tenth as much.
const GAUSS_ERROR: f64 = 1e-5;

/// A rim is a kink that no span follows, so its weight must be under this fraction of the peak, as a
/// Gaussian's is from 4σ on.
const HIGHEST_RIM: f64 = 4e-4;

/// A rim runs along x at its top and its bottom, so it gets spans of this many radii there.
const AT_RIM: f64 = 1.0 / 32.0;

pub(in crate::filter) struct ProductQuadrature {
    /// Along x the tables hold F and the integral of f·x. Along y they hold f, and F at the rim.
    axes: [Axis; 2],
    /// The neighbours along an axis.
    width: usize,
    /// Room for a part of each edge in each pair of spans.
    parts: Vec<Part>,
}

struct Axis {
    /// The spans into which a pixel is divided. The filter is smooth in each.
    spans: Vec<Span>,
    /// A table for each eight neighbours, with a row for each step of each span.
    tables: Vec<Vec<Row>>,
}

/// Two values for each of eight neighbours.
type Row = Column<f32, MOST_LANES>;

struct Span {
    /// The pixel's own borders are moved outward, so that no edge is lost along them.
    ends: [f32; 2],
    start: f32,
    steps_per_pixel: f32,
}

/// The part of an edge in one column and one row of spans, by fractions of the edge's length.
#[derive(Clone, Copy, Default)]
struct Part {
    from: f32,
    to: f32,
    edge: u16,
    spans: [u8; 2],
}

/// The first corner of each of a quad's edges, and the step to the next corner: x, and then y.
type Edges = [[[f32; 4]; 2]; 2];

impl ProductQuadrature {
    /// `None` unless the filter is a product.
    pub fn new(kernel: &Kernel) -> Option<Self> {
        let (Kernel { shape, radius, apron }, width) = (kernel, 2 * kernel.apron + 1);
        let (has_rim, peak) = (shape.symmetry == Symmetry::Radial, shape.profile.at(0.0));
        if has_rim && !(shape.is_round_product() && shape.profile.at(1.0) <= HIGHEST_RIM * peak) {
            return None;
        }
        // These take an offset in pixels. A round filter's profile is f(r)·f(0).
        let scale = if has_rim { peak.sqrt().recip() } else { 1.0 };
        let cumulative = shape.profile.integral(|_| scale);
        let moment = shape.profile.integral(|t| t * scale * radius);
        let integral = |at: f64| cumulative.at(at.abs() / radius).copysign(at);
        let weight = |at: f64| match at.abs() <= *radius {
            true => shape.profile.at(at.abs() / radius) * scale / radius,
            false => 0.0,
        };
        let along_x = |offset: f64, centre: f64| {
            [integral(offset), moment.at(offset.abs() / radius) + centre * integral(offset)]
        };
        let along_y = |offset: f64, _| {
            let half_chord = (radius * radius - offset * offset).max(0.0).sqrt();
            [weight(offset), if has_rim { integral(half_chord) } else { 1e30 }]
        };
        let columns = smooth_spans(kernel, weight);
        let mut rows = columns.clone();
        if has_rim {
            let inner = [-1.0, 1.0].map(|end: f64| 0.5 + end * radius * (1.0 - AT_RIM));
            rows.extend(inner.map(|at| at.rem_euclid(1.0)));
            sort::by(&mut rows, f64::total_cmp);
            rows.dedup_by(|next, before| *next - *before < 1e-9);
        }
        let parts = vec![Part::default(); 4 * columns.len() * rows.len()];
        let axes = [Axis::new(*apron, &columns, &along_x), Axis::new(*apron, &rows, &along_y)];
        Some(Self { axes, width, parts })
    }

    pub fn measure(
        &mut self,
        level: Level,
        quad: (&[DVec2; 4], Option<DVec2>),
        neighbours: &Neighbours,
        into: &mut Measures,
    ) {
        let measure = match (self.width <= 5, quad.1.is_some()) {
            (true, false) => Self::measure_rows::<5, 1>,
            (true, true) => Self::measure_rows::<5, 3>,
            (false, false) => Self::measure_rows::<LANES, 1>,
            (false, true) => Self::measure_rows::<LANES, 3>,
        };
        measure(self, level, quad, neighbours, into);
    }

    /// Finds the first `N` measures, for `ROWS` rows of eight neighbours at a time.
    fn measure_rows<const ROWS: usize, const N: usize>(
        &mut self,
        level: Level,
        (corners, about): (&[DVec2; 4], Option<DVec2>),
        neighbours: &Neighbours,
        into: &mut Measures,
    ) {
        dispatch!(level, simd => {
            let (edges, count) = self.cut(simd, corners);
            let (parts, about) = (&self.parts[..count], about.unwrap_or_default().as_vec2());
            // Lanes beyond the end of a row spill into the next, which is written later.
            for (top, of_rows) in (0..).step_by(LANES).zip(&self.axes[1].tables) {
                for (run, of_columns) in self.axes[0].tables.iter().enumerate().rev() {
                    let sums = self.sum::<_, ROWS, N>(simd, (&edges, parts), [of_columns, of_rows], about);
                    for (row, sums) in (top..self.width).zip(&sums) {
                        for (all, sum) in into.iter_mut().zip(sums) {
                            sum.store_slice(&mut all[row * self.width + run * LANES..][..LANES]);
                        }
                    }
                }
            }
            // Out of a filter's reach the terms cancel, but for rounding.
            for first in (0..neighbours.count).step_by(MOST_LANES) {
                let reach = neighbours.reach::<f32x16<_>>(Width(simd), first, bounds(corners));
                for all in &mut into[..N] {
                    let own = &mut all[first..][..MOST_LANES];
                    reach.select(f32x16::from_slice(simd, own), f32x16::splat(simd, 0.0)).store_slice(own);
                }
            }
        });
    }

    /// Clips the edges to each column and row of spans. Returns how many `parts` have a height.
    #[inline(always)]
    fn cut<S: Simd>(&mut self, simd: S, corners: &[DVec2; 4]) -> (Edges, usize) {
        let (mut edges, mut count) = (Edges::default(), 0);
        let mut lines = [[f32x4::splat(simd, 0.0); 2]; 2];
        for axis in 0..2 {
            let [a, b, c, d] = [0, 1, 2, 3].map(|k| corners[k][axis] as f32);
            let from = f32x4::simd_from(simd, [a, b, c, d]);
            let run = f32x4::simd_from(simd, [b, c, d, a]) - from;
            edges[axis] = [from.into(), run.into()];
            lines[axis] = [from, run.simd_eq(0.0).select(f32x4::splat(simd, 1e-30), run).recip()];
        }
        let has_height = f32x4::simd_from(simd, edges[1][1]).simd_ne(0.0);
        for (row, down) in (0..).zip(&self.axes[1].spans) {
            let [enter, leave] = down.crossed_by(lines[1]);
            for (column, across) in (0..).zip(&self.axes[0].spans) {
                let [from, to] = across.crossed_by(lines[0]);
                let (from, to) = (from.max(enter).max(0.0), to.min(leave).min(1.0));
                let are_inside = (has_height & from.simd_lt(to)).to_bitmask();
                for k in 0..4 {
                    self.parts[count] =
                        Part { from: from[k], to: to[k], edge: k as u16, spans: [column, row] };
                    count += (are_inside >> k & 1) as usize;
                }
            }
        }
        (edges, count)
    }

    /// Applies four Gauss points to each part. `tables` are those of the columns and of the rows.
    #[inline(always)]
    fn sum<S: Simd, const ROWS: usize, const N: usize>(
        &self,
        simd: S,
        (edges, parts): (&Edges, &[Part]),
        tables: [&[Row]; 2],
        about: Vec2,
    ) -> [[f32x8<S>; N]; ROWS] {
        let mut sums = [[splat(simd, 0.0); N]; ROWS];
        let nodes = f32x4::simd_from(simd, GAUSS_4.map(|(node, _)| node as f32));
        let weights = f32x4::simd_from(simd, GAUSS_4.map(|(_, weight)| weight as f32));
        for &Part { from, to, edge, spans } in parts {
            let (along, edge) = (nodes * (to - from) + from, usize::from(edge) % 4);
            let (mut places, mut steps, mut fractions) = ([along; 2], [[0; 4]; 2], [[0.0; 4]; 2]);
            for axis in 0..2 {
                let span = &self.axes[axis].spans[usize::from(spans[axis])];
                places[axis] = along * edges[axis][1][edge] + edges[axis][0][edge];
                let at = ((places[axis] - span.start) * span.steps_per_pixel).max(0.0);
                let step: i32x4<S> = at.min(STEPS as f32 - 0.5).to_int();
                steps[axis] = (step + i32::from(spans[axis]) * (STEPS as i32 + 1)).into();
                fractions[axis] = (at - step.to_float::<f32x4<S>>()).into();
            }
            let heights: [f32; 4] = (weights * ((to - from) * edges[1][1][edge])).into();
            let levers: [f32; 4] = (places[1] - about.y).into();
            for k in 0..4 {
                let (across, of_x) = look_up(simd, tables[0], steps[0][k], fractions[0][k]).split();
                let (down, rims) = look_up(simd, tables[1], steps[1][k], fractions[1][k]).split();
                let of_x = of_x - across * about.x;
                // Loads from memory spread a number over the lanes more cheaply than shuffles do.
                let rows: [Lanes; 3] = [(down * heights[k]).into(), rims.into(), (-rims).into()];
                let [down, most, least] = std::hint::black_box(&rows);
                for (row, sums) in sums.iter_mut().enumerate() {
                    let term = across.max(least[row]).min(most[row]) * down[row];
                    for (sum, term) in
                        sums.iter_mut().zip([term, of_x * down[row], term * levers[k]])
                    {
                        *sum += term;
                    }
                }
            }
        }
        sums
    }
}

impl Axis {
    /// `lines` are the ends of the spans. `values` takes an offset from a neighbour, and its centre.
    fn new(apron: usize, lines: &[f64], values: &dyn Fn(f64, f64) -> [f64; 2]) -> Self {
        let row = |first: usize, at: f64| {
            let mut row = Row::default();
            for lane in 0..LANES {
                let centre = (first + lane) as f64 - apron as f64 + 0.5;
                [row[lane], row[lane + LANES]] = values(at - centre, centre).map(|it| it as f32);
            }
            row
        };
        // A step at a knot must not show at the end of the span beside it.
        let fraction = |step: usize| (step as f64 / STEPS as f64).clamp(1e-9, 1.0 - 1e-9);
        let places = lines.windows(2).flat_map(|span| {
            (0..=STEPS).map(move |step| span[0] + (span[1] - span[0]) * fraction(step))
        });
        let table = |first| places.clone().map(|at| row(first, at)).collect();
        let mut spans = Vec::from_iter(lines.windows(2).map(|span| Span {
            ends: [span[0] as f32, span[1] as f32],
            start: span[0] as f32,
            steps_per_pixel: (STEPS as f64 / (span[1] - span[0])) as f32,
        }));
        (spans[0].ends[0], spans[lines.len() - 2].ends[1]) = (-1.0, 2.0);
        Self { spans, tables: (0..2 * apron + 1).step_by(LANES).map(table).collect() }
    }
}

impl Span {
    /// The fractions of their lengths at which four edges enter and leave the span. The edges are
    /// given by their starts, and by one over their extents.
    #[inline(always)]
    fn crossed_by<S: Simd>(&self, [from, per_run]: [f32x4<S>; 2]) -> [f32x4<S>; 2] {
        let (one, other) = ((-from + self.ends[0]) * per_run, (-from + self.ends[1]) * per_run);
        [one.min(other), one.max(other)]
    }
}

/// Interpolates between a row of a table and the next.
#[inline(always)]
fn look_up<S: Simd>(simd: S, table: &[Row], step: i32, fraction: f32) -> f32x16<S> {
    let rows = &table[step as u32 as usize..][..2];
    let from: f32x16<S> = rows[0].get(simd, 0);
    from + (rows[1].get::<_, f32x16<S>>(simd, 0) - from) * fraction
}

/// The ends of the spans, from 0 to 1. `weight` is f, by the offset in pixels.
fn smooth_spans(kernel: &Kernel, weight: impl Fn(f64) -> f64) -> Vec<f64> {
    let neighbours = || (0..=2 * kernel.apron).map(|step| step as f64 - kernel.apron as f64 + 0.5);
    // The integrand F·f is about as rough as f².
    let is_smooth = |from: f64, to: f64| {
        let error = |centre: f64| gauss_error(&|at| weight(at - centre).powi(2), from, to);
        neighbours().all(|centre| error(centre) < GAUSS_ERROR)
    };
    // A knot is needed only if the filter has a kink or a step there.
    let reach = kernel.radius.min(1.0) / 4.0;
    let is_kink = |knot: f64| {
        let error =
            |centre: f64| gauss_error(&|at| weight(at - centre), knot - 0.6 * reach, knot + reach);
        neighbours().any(|centre| error(centre) > KINK)
    };
    let mut lines = knots(kernel);
    lines.retain(|&knot| knot == 0.0 || knot == 1.0 || is_kink(knot));
    // Rounding may have doubled a knot.
    lines.dedup_by(|next, before| *next - *before < 1e-9);
    let mut span = 0;
    while let Some(&[from, to]) = lines.get(span..span + 2) {
        match to - from < kernel.radius / 16.0 || is_smooth(from, to) {
            true => span += 1,
            false => lines.insert(span + 1, from.midpoint(to)),
        }
    }
    lines
}
