//! The promise holds with emission, specular maps and normal maps, and every method draws them.

use midline::{Filter, Method, TextureFilter};

use crate::support::generate::{noise, random_scene, random_settings};
use crate::support::model::{Map, Model};
use crate::support::random::Random;
use crate::support::score::{Score, colors, errors, render};
use crate::support::vector::unit;
use crate::support::view::View;
use crate::support::weighting::Weighting;

/// A random scene whose objects have each mixture of the three.
fn detailed_scene(seed: u64, size: [u32; 2]) -> (Model, View) {
    let ((mut model, view), random) = (random_scene(seed, size), &mut Random::new(seed));
    for (object, mixture) in model.objects.iter_mut().zip(1..) {
        if mixture & 1 != 0 {
            object.emission =
                Some((random.color(), (seed % 3 != 2).then(|| noise(random, [3, 4]))));
        }
        if mixture & 2 != 0 && object.highlight.is_some() {
            object.specular_map = Some(noise(random, [4, 3]));
        }
        if mixture & 4 != 0 {
            let bumps = Map::from_fn([3, 3], |_, _| {
                let normal = unit([random.between(-0.6, 0.6), random.between(-0.6, 0.6), 1.0]);
                let [r, g, b] = normal.map(|value| (127.5 + 127.5 * value) as u8);
                [r, g, b, 255]
            });
            object.normal_map = Some((bumps, [1.0, 0.5][mixture % 2]));
        }
    }
    (model, view)
}

#[test]
fn the_promise_holds() {
    let mut score = Score::default();
    for (seeds, filter, size, tolerances) in [
        (0..6, Filter::Box, [8, 6], &[1e-2, 1e-3, 1e-4, 1e-5][..]),
        (6..7, Filter::Tent, [5, 4], &[1e-3]),
    ] {
        for seed in seeds {
            let (model, view) = detailed_scene(seed, size);
            let settings = (&random_settings(seed, &view), &Weighting::named(filter));
            score.check(&format!("seed {seed}"), (&model, &view), settings, tolerances);
        }
    }
    score.finish("emission, specular and normal maps");
}

#[test]
fn every_method_is_far_nearer_the_truth_with_them_than_without() {
    let (plain, (model, view)) = (random_scene(0, [24, 18]).0.open(), detailed_scene(0, [24, 18]));
    let (scene, base) = (model.open(), random_settings(0, &view));
    let truth = colors(&render(&scene, &view, &base));
    let methods = Method::ALL.iter().filter(|&&it| it != Method::Exact).map(|&it| (it, None));
    for (method, filter) in methods.chain([(Method::Feibush, Some(Filter::Tent))]) {
        let mut settings = base.clone();
        settings.switch_method(method);
        (settings.filter, settings.texture_filter) = (filter, None::<TextureFilter>);
        let [with, without] = [&scene, &plain].map(|scene| {
            let mut errors = errors(&colors(&render(scene, &view, &settings)), &truth);
            errors.sort_by(f64::total_cmp);
            errors[errors.len() * 3 / 5]
        });
        assert!(with < without / 2.0, "{method}, {filter:?}: {with} against {without}");
    }
}
