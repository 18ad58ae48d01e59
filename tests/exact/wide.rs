//! Wide filters, where they weight a colour's gradient and moments in place of its points.

use midline::{Background, Filter, Method, Projection, Shading};

use crate::support::generate::noise;
use crate::support::model::{Light, Map, Model, Object, Vertex};
use crate::support::random::Random;
use crate::support::score::{Score, colors, errors, largest, render_with, settings};
use crate::support::truth::true_image;
use crate::support::vector::unit;
use crate::support::view::View;
use crate::support::weighting::Weighting;
use crate::textures::wall;

const FILTERS: [Filter; 5] =
    [Filter::Gaussian, Filter::Tent, Filter::Lanczos, Filter::Cone, Filter::BlackmanHarris];

/// A mesh of several faces to a pixel, with a margin. Alternate rows of faces are two objects.
fn fine_mesh(random: &mut Random, view: &View, roughness: f64, albedos: [f64; 2]) -> Model {
    let grid: [[Vertex; 9]; 7] = std::array::from_fn(|row| {
        std::array::from_fn(|column| {
            let [x, y] = [column, row].map(|k| 0.6 * k as f64 + random.between(0.05, 0.3));
            let [u, v] = [x, y].map(|at| 0.05 * at + random.between(-roughness, roughness));
            Vertex { normal: Some(unit([u, v, 1.0])), ..Vertex::at(view.unproject([x, y], 10.0)) }
        })
    });
    let mut objects = albedos.map(|albedo| Object::plain([albedo; 3]));
    for (row, column) in (0..6 * 8).map(|at| (at / 8, at % 8)) {
        let corners =
            [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[down, right]| grid[row + down][column + right]);
        let own = &mut objects[row % 2];
        *own = std::mem::replace(own, Object::plain([0.0; 3])).with_quad(corners);
    }
    let lights = vec![Light { toward: unit([0.8, 0.3, 0.5]), color: [1.0, 0.75, 0.5] }];
    Model { objects: objects.into(), ambient: [0.125; 3], lights }
}

#[test]
fn the_estimate_holds_where_a_pixels_faces_are_joined() {
    let (mut score, view) = (Score::default(), View::ahead([5, 4], Projection::Perspective(30.0)));
    let mut settings = settings(Method::Exact, &view);
    settings.shading = Shading::Phong;
    let filters = FILTERS.map(Weighting::named).into_iter().chain([Weighting::resized_box(1.15)]);
    for (seed, filter) in (0..).zip(filters) {
        for roughness in [0.001, 0.01] {
            let model = fine_mesh(&mut Random::new(seed), &view, roughness, [0.75; 2]);
            let name = format!("roughness {roughness}");
            score.check(&name, (&model, &view), (&settings, &filter), &[1e-2, 1e-3, 1e-4]);
        }
    }
    score.finish("fine meshes under wide filters");
}

#[test]
fn flat_colours_stay_exact_however_alike_they_are() {
    let view = View::ahead([5, 4], Projection::Perspective(30.0));
    let model = fine_mesh(&mut Random::new(0), &view, 0.0, [0.5, 0.5 + 1.0 / 256.0]);
    let mut settings = settings(Method::Exact, &view);
    (settings.shading, settings.tolerance) = (Shading::Unlit, Some(0.1));
    for filter in FILTERS.map(Weighting::named) {
        filter.apply_to(&mut settings);
        let image = colors(&render_with(&model.open(), &view, &settings, |_| {}).color);
        let gap = largest(errors(&image, &true_image(&model, &view, &settings, &filter)));
        assert!(gap < 2e-6, "{}: {gap:e}", filter.name);
    }
}

#[test]
fn mattes_stay_exact_where_a_pixels_faces_are_joined() {
    let view = View::ahead([5, 4], Projection::Perspective(30.0));
    let mesh = |albedos| fine_mesh(&mut Random::new(0), &view, 0.001, albedos);
    let (mut settings, filter) =
        (settings(Method::Exact, &view), Weighting::named(Filter::Gaussian));
    filter.apply_to(&mut settings);
    (settings.shading, settings.background) = (Shading::Unlit, Background::Transparent);
    let truth = true_image(&mesh([1.0, 0.0]), &view, &settings, &filter);
    settings.shading = Shading::Phong;
    let mattes =
        render_with(&mesh([0.75; 2]).open(), &view, &settings, |it| it.mattes = true).mattes;
    let pairs = mattes.as_ref().unwrap().chunks(2).zip(&truth);
    let gap = largest(pairs.map(|(own, truth)| (f64::from(own[0]) - truth[0]).abs()));
    assert!(gap < 3e-6, "{gap:e}");
}

/// A pixel is then a speck in the texture, and its moments there are mostly rounding.
#[test]
fn a_hugely_magnified_texture_is_right() {
    let (mut score, view) = (Score::default(), View::ahead([6, 4], Projection::Orthographic(2.0)));
    let map = noise(&mut Random::new(3), [4, 4]);
    for (filter, rate) in
        FILTERS.into_iter().cycle().zip([0.1, 0.03, 1e-2, 3e-3, 1e-3, 1e-3, 3e-4, 1e-4])
    {
        let model =
            wall(&view, &map, |[x, y]| [1.37 + rate * (x + 0.3 * y), 2.21 + rate * (y - 0.2 * x)]);
        let settings = (&settings(Method::Exact, &view), &Weighting::named(filter));
        score.check(
            &format!("{rate} texels a pixel"),
            (&model, &view),
            settings,
            &[1e-2, 1e-3, 1e-4],
        );
    }
    score.finish("magnified textures under wide filters");
}

/// Such a pixel is cut into cells before it is read.
#[test]
fn a_pixel_of_very_many_texels_is_right() {
    let (mut score, view) = (Score::default(), View::ahead([2, 1], Projection::Orthographic(2.0)));
    let map =
        Map::from_fn(
            [64, 64],
            |x, y| if (x / 9 + y / 14) % 2 == 0 { [255; 4] } else { [0, 0, 0, 255] },
        );
    let model = wall(&view, &map, |[x, y]| [25.0 * x + 4.0 * y, 24.0 * y - 3.0 * x]);
    for filter in [Filter::Tent, Filter::BlackmanHarris] {
        let settings = (&settings(Method::Exact, &view), &Weighting::named(filter));
        score.check("checks", (&model, &view), settings, &[1e-2, 1e-3]);
    }
    score.finish("many texels under wide filters");
}
