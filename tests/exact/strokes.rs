//! The promise holds for lines and dots among faces.

use std::f64::consts::PI;

use midline::Filter;

use crate::support::generate::{random_scene, random_settings};
use crate::support::model::{Object, Vertex};
use crate::support::random::Random;
use crate::support::score::Score;
use crate::support::truth::true_image;
use crate::support::vector::{add, scale, subtract, unit};
use crate::support::view::View;
use crate::support::weighting::Weighting;

/// The polygon that docs/models.md describes, as a fan about each end and a band between them.
fn polygon(view: &View, ends: [Vertex; 2], width: f64) -> Vec<[Vertex; 3]> {
    let [a, b] = ends.map(|end| {
        let [x, y, w] = view.project(end.position);
        let (at, distance) = ([x / w, y / w], view.distance(end.position));
        let step = subtract(view.unproject(add(at, [width, 0.0]), distance), end.position);
        let lift = 1.5 * step.iter().map(|it| it * it).sum::<f64>().sqrt();
        (at, distance - if view.is_perspective() { lift.min(0.1 * distance) } else { lift })
    });
    let is_dot = a == b;
    let [x, y, _] =
        if is_dot { [1.0, 0.0, 0.0] } else { unit([b.0[0] - a.0[0], b.0[1] - a.0[1], 0.0]) };
    // A dot has the area of its disc, and a line's octagon is as wide as the line.
    let (count, radius) = match is_dot {
        true => (16, (PI / (8.0 * (PI / 8.0).sin())).sqrt()),
        false => (8, 1.0 / (PI / 8.0).cos()),
    };
    let corner = |k: usize| {
        let (sine, cosine) = ((2 * k + 1) as f64 * PI / count as f64).sin_cos();
        let offset = scale([x * sine - y * cosine, y * sine + x * cosine], radius * width / 2.0);
        let ((at, distance), end) = if k < count / 2 { (b, ends[1]) } else { (a, ends[0]) };
        Vertex { position: view.unproject(add(at, offset), distance), ..end }
    };
    let (half, last) = (count / 2, count - 1);
    let fans =
        [0, half].into_iter().flat_map(|hub| (2..half).map(move |k| [hub, hub + k - 1, hub + k]));
    fans.chain([[0, half - 1, half], [0, half, last]]).map(|it| it.map(corner)).collect()
}

#[test]
fn the_promise_holds_for_lines_and_dots() {
    let mut score = Score::default();
    for seed in 0..8 {
        let ((mut model, view), random) = (random_scene(seed, [12, 9]), &mut Random::new(seed));
        let mut settings = random_settings(seed, &view);
        let widths = [random.between(0.3, 2.0), random.between(0.5, 3.0)];
        [settings.line_width, settings.point_size] = widths.map(Some);
        let filter = Weighting::named(if seed < 6 { Filter::Box } else { Filter::Tent });
        filter.apply_to(&mut settings);
        let mut as_faces = model.clone();
        for opacity in [1.0, 0.5] {
            let mut end = || {
                let at = [random.between(0.0, 12.0), random.between(0.0, 9.0)];
                let position = view.unproject(at, random.between(4.0, 6.0));
                Vertex { color: Some(random.color()), ..Vertex::at(position) }
            };
            let strokes = vec![[end(), end()], [end(), end()], [end(); 2], [end(); 2]];
            let polygons = (0..4).flat_map(|k| polygon(&view, strokes[k], widths[k / 2]));
            let plain = Object { opacity, ..Object::plain([1.0, 0.75, 0.5]) };
            as_faces.objects.push(Object {
                triangles: polygons.collect(),
                is_unlit: true,
                ..plain.clone()
            });
            model.objects.push(Object { strokes, ..plain });
        }
        let (scene, truth) = (model.open(), true_image(&as_faces, &view, &settings, &filter));
        for tolerance in [1e-3, 1e-5] {
            settings.tolerance = Some(tolerance);
            score.check_against(&format!("seed {seed}"), &scene, &view, &settings, &truth);
        }
    }
    score.finish("lines and dots");
}
