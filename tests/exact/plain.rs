//! Untextured faces whose normals turn slowly, which are shaded at one point of each pixel.

use midline::{Filter, Method, Projection, Shading};

use crate::support::model::{Light, Map, Model, Object, Vertex};
use crate::support::random::Random;
use crate::support::score::{Score, settings};
use crate::support::vector::unit;
use crate::support::view::View;
use crate::support::weighting::Weighting;

/// A sheet that leans away from the eye, and whose normals fan out by `bend`.
fn sheet(random: &mut Random, view: &View, bend: f64, mut object: Object) -> Object {
    let (lean, size) = (random.between(0.0, 6.0), view.size.map(f64::from));
    let grid: [[Vertex; 3]; 3] = std::array::from_fn(|row| {
        std::array::from_fn(|column| {
            let [x, y] = [column, row].map(|k| k as f64 - 1.0 + random.between(-0.2, 0.2));
            let point = [(0.5 + 0.45 * x) * size[0], (0.5 - 0.45 * y) * size[1]];
            let position = view.unproject(point, 10.0 + lean * y);
            Vertex {
                normal: Some(unit([bend * x, bend * y, 1.0])),
                ..Vertex::mapped(position, [x / 2.0, y / 2.0])
            }
        })
    });
    for [row, column] in [[0, 0], [0, 1], [1, 0], [1, 1]] {
        let corners = [[0, 0], [0, 1], [1, 1], [1, 0]];
        object = object.with_quad(corners.map(|[up, right]| grid[row + up][column + right]));
    }
    object
}

/// A loose tolerance accepts large errors, and so tells whether the estimates bound them.
#[test]
fn the_estimate_holds_on_smooth_light_in_a_highlight_and_at_a_terminator() {
    let (mut score, filter) = (Score::default(), Weighting::named(Filter::Box));
    for seed in 0..16 {
        let random = &mut Random::new(seed);
        let projection = [Projection::Perspective(50.0), Projection::Orthographic(8.0)];
        let view = View::ahead([16, 12], projection[usize::from(seed % 5 == 4)]);
        let highlight = [None, Some(4.0), Some(30.0), Some(1000.0)][seed as usize % 4];
        let object =
            Object { highlight: highlight.map(|it| ([1.0; 3], it)), ..Object::plain([0.75; 3]) };
        let bend = [0.02, 0.1, 0.25, 0.6][seed as usize / 4];
        let lights = [[0.2 * bend, -0.3 * bend, 1.0], [1.0, random.between(-1.0, 1.0), 0.4 * bend]]
            .map(|toward| Light { toward: unit(toward), color: [0.5, 0.75, 0.25] });
        let objects = vec![sheet(random, &view, bend, object)];
        let model = Model { objects, ambient: [0.125; 3], lights: lights.into() };
        let mut settings = settings(Method::Exact, &view);
        settings.shading = Shading::Phong;
        let (name, tolerances) = (format!("seed {seed}"), [1e-1, 1e-2, 1e-3, 1e-5]);
        score.check(&name, (&model, &view), (&settings, &filter), &tolerances);
    }
    score.finish("plain faces");
}

/// Where the light needs Gauss points, a faint texture may stand as its mean. A stronger one may not.
#[test]
fn the_estimate_holds_on_a_faint_texture_in_curving_light() {
    let (mut score, filter) = (Score::default(), Weighting::named(Filter::Box));
    for (seed, contrast) in (0..).zip([2, 3, 6, 20, 100]) {
        let (random, view) =
            (&mut Random::new(seed), View::ahead([8, 6], Projection::Perspective(50.0)));
        let map = Map::from_fn([40, 30], |_, _| {
            let level = 60 + random.below(contrast) as u8;
            [level, level, level, 255]
        });
        let object = Object { highlight: Some(([0.25; 3], 30.0)), ..Object::textured(map) };
        let lights = vec![Light { toward: unit([1.0, 0.3, 0.4]), color: [1.0; 3] }];
        let objects = vec![sheet(random, &view, 0.6, object)];
        let model = Model { objects, ambient: [0.125; 3], lights };
        let mut settings = settings(Method::Exact, &view);
        settings.shading = Shading::Phong;
        let name = format!("{contrast} levels");
        score.check(&name, (&model, &view), (&settings, &filter), &[1e-2, 1e-3, 1e-4]);
    }
    score.finish("faint textures");
}
