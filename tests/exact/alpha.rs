//! Alpha and mattes, with cut-outs.

use std::f64::consts::PI;

use midline::{Background, Filter, Method, Projection, Shading};

use crate::support::generate::{random_scene, random_settings};
use crate::support::model::{Map, Model, Object, Vertex};
use crate::support::score::{colors, errors, largest, render, render_with, settings};
use crate::support::truth::true_image;
use crate::support::view::View;
use crate::support::weighting::Weighting;

#[test]
fn alpha_is_from_zero_to_one_under_filters_with_no_negative_lobe() {
    let named = [Filter::Box, Filter::Cone, Filter::Gaussian, Filter::Tent, Filter::BlackmanHarris];
    let others = [Weighting::resized_box(1.15), Weighting::parabola()];
    for (filter, seed) in named.map(Weighting::named).iter().chain(&others).zip(200..) {
        let (model, view) = random_scene(seed, [12, 9]);
        let (scene, mut settings) = (model.open(), random_settings(seed, &view));
        settings.background = Background::Transparent;
        filter.apply_to(&mut settings);
        for tolerance in [1e-1, 1e-3] {
            settings.tolerance = Some(tolerance);
            let frame = render(&scene, &view, &settings);
            let name = format!("{}, {tolerance:e}", filter.name);
            for [.., alpha] in frame.pixels() {
                assert!((0.0..=1.0).contains(alpha), "{name}: an alpha is {alpha}");
            }
            assert!(frame.pixels().iter().any(|pixel| pixel[3] > 0.999), "{name}: none is near 1");
        }
    }
}

#[test]
fn no_stack_of_cut_outs_takes_feibush_over_an_alpha_of_one() {
    for (filter, seed) in
        [Filter::Box, Filter::Gaussian, Filter::Tent].into_iter().cycle().zip(0..12)
    {
        let (model, view) = random_scene(seed, [24, 18]);
        let mut settings = settings(Method::Feibush, &view);
        settings.filter = Some(filter);
        let rendering =
            render_with(&model.open(), &view, &settings, |outputs| outputs.mattes = true);
        let most = largest(colors(&rendering.color).iter().map(|pixel| pixel[3]));
        assert!((0.99..=1.0).contains(&most), "seed {seed}, {filter}: an alpha is {most}");
        let mattes = rendering.mattes.unwrap();
        let sums = mattes.chunks(model.objects.len()).map(|it| f64::from(it.iter().sum::<f32>()));
        assert!(
            largest(sums) <= 1.0 + 1e-6,
            "seed {seed}, {filter}: the mattes add up to too much"
        );
    }
}

#[test]
fn mattes_add_up_to_alpha() {
    for (&filter, seed) in Filter::ALL.iter().zip(210..) {
        let (model, view) = random_scene(seed, [10, 8]);
        let mut settings = random_settings(seed, &view);
        (settings.filter, settings.background) = (Some(filter), Background::Transparent);
        let rendering =
            render_with(&model.open(), &view, &settings, |outputs| outputs.mattes = true);
        let mattes = rendering.mattes.unwrap();
        let sums = mattes.chunks(model.objects.len()).map(|mattes| mattes.iter().sum::<f32>());
        let pairs = sums.zip(rendering.color.pixels());
        let gap = largest(pairs.map(|(sum, pixel)| f64::from(sum - pixel[3])));
        assert!(gap <= 1e-6, "{filter}: the sum is {gap:e} from alpha");
    }
}

#[test]
fn each_matte_is_its_object_painted_white_among_black_ones() {
    for (filter, seed) in [(Filter::Box, 220), (Filter::Box, 222), (Filter::Tent, 221)] {
        let (model, view) = random_scene(seed, [8, 6]);
        let mut settings = random_settings(seed, &view);
        settings.filter = Some(filter);
        let rendering =
            render_with(&model.open(), &view, &settings, |outputs| outputs.mattes = true);
        let (mattes, count) = (rendering.mattes.unwrap(), model.objects.len());
        (settings.shading, settings.background) = (Shading::Unlit, Background::Transparent);
        for chosen in 0..count {
            let mut painted = model.clone();
            for (index, object) in painted.objects.iter_mut().enumerate() {
                object.diffuse = [f64::from(index == chosen); 3];
                object
                    .triangles
                    .as_flattened_mut()
                    .iter_mut()
                    .for_each(|vertex| vertex.color = None);
                let texels = object.color_map.iter_mut().flat_map(|map| &mut map.texels);
                texels.for_each(|texel| texel[..3].fill(255));
            }
            let truth = true_image(&painted, &view, &settings, &Weighting::named(filter));
            let pairs = mattes.chunks(count).zip(truth);
            let error = largest(pairs.map(|(mattes, truth)| f64::from(mattes[chosen]) - truth[0]));
            assert!(error <= 1e-3, "seed {seed}: matte {chosen} is off by {error:e}");
        }
    }
}

/// It uses only the middle of its white texture.
fn ball(corner_alpha: u8) -> Model {
    let alpha = |x, y| if x + y == 0 { corner_alpha } else { 255 };
    let mut ball = Object::textured(Map::from_fn([256; 2], |x, y| [255, 255, 255, alpha(x, y)]));
    let vertex = |[i, j]: [u32; 2]| {
        let [around, down] = [i % 32, j].map(|step| f64::from(step) * PI / 16.0);
        let position = [down.sin() * around.cos(), down.cos(), down.sin() * around.sin()];
        let uv = [0.4 + f64::from(i) / 160.0, 0.4 + f64::from(j) / 80.0];
        Vertex::mapped(position.map(|value| (value * 1e6).round() / 1e6), uv)
    };
    for [i, j] in (0..32 * 16).map(|at| [at % 32, at / 32]) {
        ball = ball.with_quad([[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(vertex));
    }
    Model::unlit(vec![ball])
}

#[test]
fn a_transparent_texel_that_no_face_uses_changes_nothing() {
    let view = View::new([72, 72], [1.0, 1.2, 3.5], [0.0; 3], Projection::Perspective(35.0));
    let scenes = [ball(0).open(), ball(255).open()];
    for filter in [Filter::Box, Filter::Gaussian] {
        let mut settings = settings(Method::Exact, &view);
        settings.filter = Some(filter);
        let [holed, solid] =
            scenes.each_ref().map(|scene| colors(&render(scene, &view, &settings)));
        assert!(solid.iter().filter(|pixel| (0.1..0.9).contains(&pixel[3])).count() > 100);
        let gap = largest(errors(&holed, &solid));
        assert!(gap <= 1e-6, "{filter}: the images are {gap:e} apart");
        assert!(largest(holed.iter().map(|pixel| pixel[3])) <= 1.0, "{filter}: alpha is over 1");
    }
}
