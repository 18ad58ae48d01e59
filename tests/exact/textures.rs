//! One textured face, against closed forms and against the truth.

use midline::{Filter, Method, Projection, Settings, TextureFilter};

use crate::support::Rgba;
use crate::support::generate::noise;
use crate::support::model::{Map, Model, Object, Vertex};
use crate::support::random::Random;
use crate::support::score::{Score, errors, largest, settings};
use crate::support::truth::true_image;
use crate::support::vector::{add, scale};
use crate::support::view::View;
use crate::support::weighting::Weighting;

const TOLERANCES: [f64; 2] = [1e-3, 1e-5];
const TEXELS: [usize; 2] = [16, 8];

struct Reading {
    name: String,
    map: Map,
    settings: Settings,
    is_nearest: bool,
}

/// Bilinear and nearest, each repeating and clamped.
fn readings(view: &View) -> [Reading; 4] {
    [(false, false), (false, true), (true, false), (true, true)].map(|(is_nearest, clamp)| {
        let mut settings = settings(Method::Exact, view);
        let filter = if is_nearest { TextureFilter::Nearest } else { TextureFilter::Bilinear };
        settings.texture_filter = Some(filter);
        let name = format!("{filter}, {}", if clamp { "clamped" } else { "repeating" });
        let map = Map { clamp, ..noise(&mut Random::new(1), TEXELS) };
        Reading { name, map, settings, is_nearest }
    })
}

/// A quad that faces the camera and overfills its image. `texels` maps pixels to texels.
pub fn wall(view: &View, map: &Map, texels: impl Fn([f64; 2]) -> [f64; 2]) -> Model {
    let [right, bottom] = view.size.map(|side| f64::from(side) + 4.0);
    let corners = [[-4.0, -4.0], [-4.0, bottom], [right, bottom], [right, -4.0]].map(|point| {
        let uv = [0, 1].map(|k| texels(point)[k] / map.size[k] as f64);
        Vertex::mapped(view.unproject(point, 5.0), uv)
    });
    Model::unlit(vec![Object::textured(map.clone()).with_quad(corners)])
}

/// Also holds the truth to the closed form, since the other tests lean on it.
fn check_closed_form(
    score: &mut Score,
    name: &str,
    (model, view, reading): (&Model, &View, &Reading),
    pixel: impl Fn([f64; 2]) -> Rgba,
) {
    let (name, width) = (format!("{name}, {}", reading.name), view.size[0]);
    let places = (0..view.pixel_count() as u32).map(|at| [at % width, at / width].map(f64::from));
    let expected: Vec<Rgba> = places.map(pixel).collect();
    let truth = true_image(model, view, &reading.settings, &Weighting::named(Filter::Box));
    let gap = largest(errors(&truth, &expected));
    assert!(gap < 1e-7, "{name}: the truth is {gap:e} from the closed form");
    let (scene, mut settings) = (model.open(), reading.settings.clone());
    for tolerance in TOLERANCES {
        settings.tolerance = Some(tolerance);
        score.check_against(&name, &scene, view, &settings, &expected);
    }
}

/// The mean of each texel's basis function, a box or a hat, over an interval.
fn shares(from: f64, to: f64, is_nearest: bool) -> Vec<(i64, f64)> {
    let integral = |x: f64| {
        let hat = x.clamp(-1.0, 1.0);
        if is_nearest { x.clamp(-0.5, 0.5) } else { hat - hat * hat.abs() / 2.0 }
    };
    let share = |centre: f64| (integral(to - centre) - integral(from - centre)) / (to - from);
    let texels = from.min(to) as i64 - 2..=from.max(to) as i64 + 2;
    texels.map(|texel| (texel, share(texel as f64 + 0.5))).collect()
}

#[test]
fn an_upright_texture_is_a_product_of_two_integrals() {
    let mut score = Score::default();
    let steps = [[0.0625, 0.125], [1.0, -1.0], [0.75, 2.5], [-5.25, 3.5], [21.5, 0.25]];
    for (step, projection) in steps.into_iter().zip(projections().into_iter().cycle()) {
        let view = View::ahead([8, 6], projection);
        let texels = |[x, y]: [f64; 2]| [(x - 3.0) * step[0] + 0.375, (y - 2.0) * step[1] + 7.5];
        for reading in readings(&view) {
            let model = wall(&view, &reading.map, texels);
            let name = format!("{step:?} texels a pixel");
            check_closed_form(&mut score, &name, (&model, &view, &reading), |corner| {
                let (from, to) = (texels(corner), texels(add(corner, [1.0; 2])));
                let [columns, rows] = [0, 1].map(|k| shares(from[k], to[k], reading.is_nearest));
                let terms = rows.iter().flat_map(|&(y, height)| {
                    let map = &reading.map;
                    columns.iter().map(move |&(x, width)| scale(map.texel([x, y]), width * height))
                });
                terms.fold([0.0; 4], add)
            });
        }
    }
    score.finish("upright textures");
}

fn projections() -> [Projection; 2] {
    [Projection::Orthographic(3.0), Projection::Perspective(50.0)]
}

#[test]
fn a_turned_pixel_that_spans_whole_repeats_is_the_mean_of_the_texture() {
    let (mut score, view) = (Score::default(), View::ahead([3, 2], projections()[0]));
    for reading in readings(&view).into_iter().filter(|reading| !reading.map.clamp) {
        let texels = (0..16 * 8).map(|at| reading.map.texel([at % 16, at / 16]));
        let mean = scale(texels.fold([0.0; 4], add), 1.0 / 128.0);
        let turned = |[x, y]: [f64; 2]| [16.0 * (2.0 * x + y) + 0.25, 8.0 * (2.0 * y - x) + 0.625];
        let model = wall(&view, &reading.map, turned);
        check_closed_form(&mut score, "five repeats", (&model, &view, &reading), |_| mean);
    }
    score.finish("whole repeats");
}

#[test]
fn stripes_on_a_floor_have_the_widths_that_perspective_gives_them() {
    // The eye is one unit over the floor and its focal length is 8 px, so the row y shows the
    // distance z = 8 / (y − 8). The texel coordinate there is t = 2z = 16 / (y − 8).
    let (mut score, view) = (Score::default(), View::ahead([3, 16], Projection::Perspective(90.0)));
    for mut reading in readings(&view) {
        reading.map = Map { clamp: reading.map.clamp, ..noise(&mut Random::new(2), [1, 8]) };
        let corners = [[-16.0, 0.5], [16.0, 0.5], [16.0, 32.0], [-16.0, 32.0]]
            .map(|[x, z]| Vertex::mapped([x, -1.0, -z], [0.5, z / 4.0]));
        let model = Model::unlit(vec![Object::textured(reading.map.clone()).with_quad(corners)]);
        check_closed_form(&mut score, "a floor", (&model, &view, &reading), |[_, y]| {
            let [near, far] = [y + 1.0, y].map(|y| 16.0 / (y - 8.0).max(0.25));
            // Over half a texel the colour is a + b·t, and dy = 16 dt / t².
            let half_texel = |index: i64| {
                let [from, to] = [index, index + 1].map(|end| (end as f64 / 2.0).clamp(near, far));
                let (plain, moment) = (16.0 / from - 16.0 / to, 16.0 * (to / from).ln());
                let texel = |row: i64| reading.map.texel([0, row]);
                if reading.is_nearest {
                    return scale(texel(index / 2), plain);
                }
                let row = (index - 1) / 2;
                let next = moment - (row as f64 + 0.5) * plain;
                add(scale(texel(row), plain - next), scale(texel(row + 1), next))
            };
            (1..128).map(half_texel).fold([0.0; 4], add)
        });
    }
    score.finish("stripes in perspective");
}

/// A tilted quad whose edges are in view. `uv` maps the square from −1 to 1 into the texture.
fn check_tilted(score: &mut Score, name: &str, filter: Filter, uv: impl Fn([f64; 2]) -> [f64; 2]) {
    for projection in projections() {
        let view = View::new([10, 7], [0.7, 1.3, 2.4], [0.0; 3], projection);
        let corners = [[-1.0, -1.0], [-1.0, 1.0], [1.0, 1.0], [1.0, -1.0]]
            .map(|point @ [x, z]| Vertex::mapped([1.8 * x, 0.0, 1.8 * z], uv(point)));
        for Reading { name: reading, map, settings, .. } in readings(&view) {
            let model = Model::unlit(vec![Object::textured(map).with_quad(corners)]);
            let name = format!("{name}, {projection:?}, {reading}");
            score.check(
                &name,
                (&model, &view),
                (&settings, &Weighting::named(filter)),
                &TOLERANCES,
            );
        }
    }
}

fn turned(repeats: f64) -> impl Fn([f64; 2]) -> [f64; 2] {
    move |[x, y]| add([0.9, 0.2], scale([0.8 * x + 0.6 * y, 0.8 * y - 0.6 * x], repeats / 2.0))
}

#[test]
fn turned_and_tilted_textures_are_right_at_any_scale() {
    let mut score = Score::default();
    for repeats in [0.05, 0.5, 2.0, 8.0] {
        check_tilted(&mut score, &format!("{repeats} repeats"), Filter::Box, turned(repeats));
    }
    score.finish("turned textures");
}

#[test]
fn textures_are_right_under_wide_filters() {
    let mut score = Score::default();
    check_tilted(&mut score, "magnified", Filter::Gaussian, turned(0.3));
    check_tilted(&mut score, "minified", Filter::Tent, turned(4.0));
    score.finish("textures under wide filters");
}

/// Stripes that nearly repeat with a pixel's cells add their errors, where noise would cancel them.
#[test]
fn fine_stripes_are_right_under_wide_filters() {
    let (mut score, view) = (Score::default(), View::ahead([6, 2], Projection::Orthographic(2.0)));
    let map = Map::from_fn([4, 1], |x, _| if x < 2 { [255; 4] } else { [0, 0, 0, 255] });
    for filter in [Filter::Gaussian, Filter::Mitchell, Filter::Cone, Filter::Lanczos] {
        for cycles in [2.4, 4.45, 8.4, 12.5] {
            let model = wall(&view, &map, |[x, y]| [4.0 * cycles * x + 0.1 * y, y]);
            let settings = (&settings(Method::Exact, &view), &Weighting::named(filter));
            score.check(&format!("{cycles} cycles"), (&model, &view), settings, &[1e-2, 1e-3]);
        }
    }
    score.finish("fine stripes");
}

#[test]
fn coordinates_that_span_only_a_line_or_a_point_are_right() {
    let mut score = Score::default();
    for filter in [Filter::Box, Filter::Tent] {
        check_tilted(&mut score, "a point", filter, |_| [0.3, 0.7]);
        check_tilted(&mut score, "a row", filter, |[x, y]| [x + y / 2.0, 0.3]);
        check_tilted(&mut score, "a column", filter, |[x, y]| [0.3, 2.0 * y - x]);
        check_tilted(&mut score, "a slanted line", filter, |[x, y]| {
            scale([1.0, 0.75], x + y / 4.0)
        });
        check_tilted(&mut score, "nearly a line", filter, |[x, y]| [x + 1e-5 * y, 0.75 * x]);
    }
    score.finish("degenerate coordinates");
}
