//! Adaptive quadrature line by line, for a colour with steps along curves that are not known.
//!
//! On one line a step is a point, and halving finds it in a few dozen tries.

use super::Rgba;
use super::polygon::{Point, Polygon};
use super::vector::{add, range, scale};

/// A panel is halved until Simpson's rule on it and on its halves agree this well.
const AGREEMENT: f64 = 2e-8;

/// The panels in a pixel at first. With a third as many, a thin wedge beside a saddle is missed.
const PANELS: f64 = 48.0;

/// Each point of a rule, and the colour there times its weight.
pub type Samples = Vec<(Point, Rgba)>;

pub fn sum(samples: &Samples) -> Rgba {
    samples.iter().fold([0.0; 4], |sum, &(_, color)| add(sum, color))
}

pub fn scan(cell: &Polygon, color: impl Fn(Point) -> Rgba) -> Samples {
    let mut heights: Vec<f64> = cell.0.iter().map(|corner| corner[1]).collect();
    heights.sort_by(f64::total_cmp);
    let line = |y: f64| {
        let ends = cell.0.iter().zip(cell.0.iter().cycle().skip(1));
        let crossings = ends
            .filter(|(a, b)| (a[1] < y) != (b[1] < y))
            .map(|(a, b)| a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1]));
        along(range(crossings), &|x| vec![([x, y], color([x, y]))])
    };
    heights.windows(2).flat_map(|pair| along([pair[0], pair[1]], &line)).collect()
}

/// The rule for an interval, whose ends are moved inward so that no point is on a cell's border.
fn along([from, to]: [f64; 2], at: &dyn Fn(f64) -> Samples) -> Samples {
    let (from, to, mut samples) = (from + 1e-10, to - 1e-10, Vec::new());
    let count = (PANELS * (to - from)).ceil().max(0.0);
    for k in 0..count as u32 {
        let [a, b, c] = [0.0, 0.5, 1.0].map(|t| from + (to - from) * (f64::from(k) + t) / count);
        panel([a, c], [&at(a), &at(b), &at(c)], at, &mut samples);
    }
    samples
}

fn panel(
    [from, to]: [f64; 2],
    [a, c, e]: [&Samples; 3],
    at: &dyn Fn(f64) -> Samples,
    into: &mut Samples,
) {
    let (width, middle) = (to - from, from.midpoint(to));
    let (b, d) = (&at(from.midpoint(middle)), &at(middle.midpoint(to)));
    let terms = [a, b, c, d, e].into_iter().zip([1.0, -4.0, 6.0, -4.0, 1.0]);
    let gaps = terms.fold([0.0; 4], |total, (it, factor)| add(total, scale(sum(it), factor)));
    if gaps.iter().any(|gap| gap.abs() * width / 12.0 > AGREEMENT) {
        panel([from, middle], [a, b, c], at, into);
        return panel([middle, to], [c, d, e], at, into);
    }
    // Boole's rule.
    for (samples, weight) in [a, b, c, d, e].into_iter().zip([7.0, 32.0, 12.0, 32.0, 7.0]) {
        into.extend(samples.iter().map(|&(at, color)| (at, scale(color, weight * width / 90.0))));
    }
}
