//! Drawings that are hard on hidden-surface removal. Each lies across the corner of four tiles.

use std::f64::consts::TAU;

use super::drawing::{Drawing, WHITE};
use super::random::Random;
use super::scenes;

const RED: [f64; 3] = [1.0, 0.0, 0.0];
const GREEN: [f64; 3] = [0.0, 1.0, 0.0];
const BLUE: [f64; 3] = [0.0, 0.0, 1.0];

pub fn all() -> Vec<(&'static str, Drawing)> {
    vec![
        ("crossing", scenes::crossing(1, 8)),
        ("only crossings", scenes::only_crossings(2)),
        ("cyclic", cyclic()),
        ("coplanar", coplanar()),
        ("duplicate", duplicate()),
        ("concave", concave()),
        ("hole", hole()),
        ("T-junctions", t_junctions()),
        ("slivers", slivers()),
        ("edge-on", edge_on()),
        ("crowded pixel", crowded_pixel()),
        ("translucent", translucent()),
    ]
}

fn blank() -> Drawing {
    Drawing::new(80, 72)
}

fn around(radius: f64, angle: f64, z: f64) -> [f64; 3] {
    [61.3 + radius * angle.cos(), 60.6 + radius * angle.sin(), z]
}

/// Each lies over the next.
fn cyclic() -> Drawing {
    let mut drawing = blank();
    for (k, color) in (0..).zip([RED, GREEN, BLUE]) {
        let turn = TAU * f64::from(k) / 3.0;
        let base = [around(16.0, turn - 0.4, 0.0), around(10.0, turn - 0.3, 0.0)];
        drawing.add(&[base[0], base[1], around(14.0, turn + 2.0, 9.0)], color);
    }
    drawing
}

fn coplanar() -> Drawing {
    let (mut drawing, mut random) = (blank(), Random::new(3));
    for _ in 0..8 {
        let corners = [(); 3].map(|()| [random.between(45.0, 85.0), random.between(45.0, 75.0)]);
        drawing.add(&corners.map(|[x, y]| [x, y, 0.37 * x - 0.61 * y]), random.color());
    }
    drawing
}

/// More copies than a cell is meant to hold, starting at any corner and in either winding.
/// All wind the same way, or they would be the two sides of one face.
fn duplicate() -> Drawing {
    let (mut drawing, mut random) = (blank(), Random::new(4));
    let mut corners = [around(14.0, 0.3, 1.0), around(12.0, 2.0, -4.0), around(13.0, 4.4, 7.0)];
    for copy in 0..50 {
        corners.rotate_left(copy % 3);
        drawing.add(&corners, random.color());
    }
    drawing
}

fn concave() -> Drawing {
    let point = |k: u32| around([15.0, 4.0][k as usize % 2], TAU * f64::from(k) / 14.0, 0.0);
    let mut drawing = blank();
    drawing.add(&(0..14).map(point).collect::<Vec<_>>(), WHITE);
    drawing.add(&[around(14.0, 0.1, 5.0), around(14.0, 2.0, -4.0), around(14.0, 4.0, 1.0)], RED);
    drawing
}

/// An OBJ face reaches its hole along a bridge.
pub fn hole() -> Drawing {
    let ring = |radius: f64, way: f64| {
        (0..=6).map(move |k| around(radius, 0.2 + way * TAU * f64::from(k % 6) / 6.0, 2.0))
    };
    let mut drawing = blank();
    drawing.add(&ring(10.0, 1.0).chain(ring(5.0, -1.0)).collect::<Vec<_>>(), GREEN);
    drawing.add(&[around(17.0, 0.0, 0.0), around(17.0, 2.5, 0.0), around(3.0, 4.0, 0.0)], BLUE);
    drawing
}

fn t_junctions() -> Drawing {
    let along = |t: f64| [50.2 + 23.1 * t, 51.7 + 17.9 * t, 6.0 * t];
    let mut drawing = blank();
    drawing.add_flat(&[[45.0, 45.0], [99.0, 48.0], [48.0, 99.0]], -9.0, RED);
    drawing.add(&[along(0.0), along(1.0), [72.0, 49.0, 1.0]], GREEN);
    for k in (0..7).map(f64::from) {
        drawing.add(&[along(k / 7.0), along((k + 1.0) / 7.0), [51.0, 70.0, 3.0]], GREEN);
    }
    drawing
}

fn slivers() -> Drawing {
    let mut drawing = blank();
    for k in 0..24 {
        let (angle, width, z) = (f64::from(k) * 0.27, 0.5f64.powi(k), f64::from(k % 5));
        let tip = around(-14.0, angle + 0.3, z + 3.0);
        drawing.add(&[tip, around(14.0, angle, z), around(14.0, angle + width / 14.0, z)], WHITE);
    }
    drawing
}

/// Faces that stand in a backdrop, exactly or nearly along the line of sight.
fn edge_on() -> Drawing {
    let mut drawing = blank();
    drawing.add_flat(&[[45.0, 45.0], [99.0, 48.0], [48.0, 99.0]], 0.0, BLUE);
    for (k, lean) in (0..).map(f64::from).zip([0.0, 1e-12, 1e-9, 1e-6, 1e-3, 0.1]) {
        let x = 56.0 + 2.0 * k;
        drawing.add(&[[x, 50.0, -9.0], [x, 70.0, -9.0], [x + lean, 60.0, 20.0]], WHITE);
        drawing.add(&[[x, 50.0, -9.0], [x + 8.0, 66.0, -5.0], [x + 4.0 + lean, 58.0, 20.0]], RED);
    }
    drawing
}

fn crowded_pixel() -> Drawing {
    let (mut drawing, mut random) = (blank(), Random::new(5));
    for _ in 0..2000 {
        let [x, y] = [random.between(63.05, 63.95), random.between(64.05, 64.95)];
        let mut near = |at: f64| at + random.between(-0.05, 0.05);
        let corners = [(); 3].map(|()| [near(x), near(y), 20.0 * near(0.0)]);
        drawing.add(&corners, [RED, GREEN, BLUE][random.below(3)]);
    }
    drawing
}

fn translucent() -> Drawing {
    let mut drawing = scenes::crossing(6, 7);
    for (face, opacity) in drawing.faces.iter_mut().zip([0.5, 1.0, 0.25, 0.75, 1.0, 0.5, 0.125]) {
        face.opacity = opacity;
    }
    drawing
}

/// Triangles at random. With an even seed their corners are on a coarse grid, which has lines
/// on the borders of pixels, tiles and the frame.
pub fn random_triangles(seed: u64) -> Drawing {
    let (mut drawing, mut random) = (blank(), Random::new(seed));
    let grid = [16.0, 0.0, 8.0, 0.0, 16.0, 0.0, 0.5, 0.0][seed as usize % 8];
    for _ in 0..[4, 12, 45][random.below(3)] {
        let mut place = |low: f64, high: f64| {
            let at = random.between(low, high);
            if grid == 0.0 { at } else { (at / grid).round() * grid }
        };
        let corners = [(); 3].map(|()| [place(16.0, 96.0), place(16.0, 80.0), place(-14.0, 14.0)]);
        drawing.add(&corners, random.color());
    }
    drawing
}
