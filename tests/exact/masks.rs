//! A mask is cut where its interpolated alpha crosses the cutoff, in every method.

use std::f64::consts::PI;

use midline::{Filter, Method, Projection, TextureFilter};

use crate::support::generate::{noise, random_scene, random_settings};
use crate::support::model::{Map, Model, Object, Vertex};
use crate::support::random::Random;
use crate::support::score::{Score, colors, errors, largest, render, settings};
use crate::support::truth::true_image;
use crate::support::view::View;
use crate::support::weighting::Weighting;

/// A random scene in which every other object has a mask.
fn masked_scene(seed: u64, size: [u32; 2]) -> (Model, View) {
    let ((mut model, view), random) = (random_scene(seed, size), &mut Random::new(seed));
    for (object, rank) in model.objects.iter_mut().step_by(2).zip(seed as usize..) {
        let mut map = Map { clamp: rank % 3 == 0, ..noise(random, [3, 4]) };
        // Two levels give saddles, and a level that equals the cutoff gives outlines on the grid.
        let (levels, cutoff): (&[u8], _) =
            [(&[1, 255][..], 0.5), (&[1, 40, 128, 200, 255], 0.3), (&[1, 102, 255], 0.4)][rank % 3];
        map.texels.iter_mut().for_each(|texel| texel[3] = levels[random.below(levels.len())]);
        let opacity = [1.0, 0.75][rank % 2];
        let mut triangles = std::mem::take(&mut object.triangles);
        for vertex in triangles.as_flattened_mut() {
            vertex.position = vertex.position.map(|it| f64::from(it as f32));
            (vertex.uv, vertex.color) = (vertex.uv.map(|it| (it * 4096.0).round() / 4096.0), None);
        }
        *object = Object { triangles, opacity, cutoff: Some(cutoff), ..Object::textured(map) };
    }
    (model, view)
}

#[test]
fn the_promise_holds_with_masks_that_overlap() {
    let mut score = Score::default();
    for (seeds, filter, tolerances) in [
        (0..6, Filter::Box, &[1e-2, 1e-3, 1e-4, 1e-5][..]),
        (6..7, Filter::Tent, &[1e-3]),
        (7..8, Filter::Mitchell, &[1e-3]),
    ] {
        for seed in seeds {
            let (model, view) = masked_scene(seed, [6, 4]);
            let settings = (&random_settings(seed, &view), &Weighting::named(filter));
            score.check(&format!("seed {seed}"), (&model, &view), settings, tolerances);
        }
    }
    score.finish("masks");
}

/// A white square from −1 to 1, with its map repeated so many times each way.
fn card(map: Map, cutoff: f64, repeats: f64) -> Model {
    let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|[x, y]| Vertex {
        normal: Some([0.0, 0.0, 1.0]),
        ..Vertex::mapped([x, y, -5.0], [x, y].map(|it| (it + 1.0) / 2.0 * repeats))
    });
    Model::unlit(vec![Object { cutoff: Some(cutoff), ..Object::textured(map) }.with_quad(corners)])
}

#[test]
fn every_method_draws_a_magnified_outline_as_it_draws_an_edge() {
    let cone = Map::from_fn([8, 8], |x, y| {
        let distance = (x as f64 - 3.5).hypot(y as f64 - 3.5);
        [255, 255, 255, (255.0 - 50.0 * distance).max(1.0) as u8]
    });
    let view = View::ahead([40, 40], Projection::Orthographic(2.0));
    let (model, filter) = (card(cone, 0.45, 1.0), Weighting::named(Filter::Box));
    let truth = true_image(&model, &view, &settings(Method::Exact, &view), &filter);
    let (scene, area) = (model.open(), truth.iter().map(|pixel| pixel[3]).sum::<f64>());
    // A disc of 2.8 texels, of five pixels each.
    assert!((area / (PI * 14.0 * 14.0) - 1.0).abs() < 0.05, "{area}");
    for &method in Method::ALL {
        let image = colors(&render(&scene, &view, &settings(method, &view)));
        let partial = image.iter().filter(|pixel| (0.01..0.99).contains(&pixel[3])).count();
        let worst = largest(errors(&image, &truth));
        let limit = match method {
            Method::Exact => 1e-3,
            // The midline rule is off by up to an eighth where an edge cuts a corner.
            Method::Abaa | Method::Feibush | Method::Abuffer | Method::Msaa | Method::Ssaa => 0.15,
            _ => 0.55,
        };
        assert!(worst <= limit && partial < 240, "{method}: {partial} partial, off by {worst}");
        assert!(method != Method::Point || partial == 0, "a point is in or out");
    }
}

#[test]
fn distant_foliage_keeps_its_coverage() {
    // Its leaves fill a sixth of it, so the mean alpha of a coarse texel is under most cutoffs.
    let random = &mut Random::new(5);
    let leaves: Vec<_> = (0..64).map(|_| random.below(6) == 0).collect();
    let map = Map::from_fn([32, 32], |x, y| {
        [255, 255, 255, if leaves[y / 4 * 8 + x / 4] { 255 } else { 1 }]
    });
    let one_pixel = View::ahead([1, 1], Projection::Orthographic(2.0));
    let view = View::ahead([23, 23], Projection::Orthographic(2.0));
    for cutoff in [0.1, 0.5, 0.9] {
        let (exact, filter) = (settings(Method::Exact, &one_pixel), Weighting::named(Filter::Box));
        let truth = true_image(&card(map.clone(), cutoff, 1.0), &one_pixel, &exact, &filter)[0][3];
        for repeats in [1.0, 5.0, 31.0] {
            let scene = card(map.clone(), cutoff, repeats).open();
            for (method, texture_filter) in [
                (Method::Abaa, None),
                (Method::Msaa, Some(TextureFilter::Trilinear)),
                (Method::Feibush, None),
                (Method::Exact, None),
            ] {
                let mut settings = settings(method, &view);
                settings.texture_filter = texture_filter;
                let image = colors(&render(&scene, &view, &settings));
                let mean = image.iter().map(|pixel| pixel[3]).sum::<f64>() / image.len() as f64;
                let limit = if method == Method::Exact { 1e-3 } else { 0.05 * truth };
                assert!(
                    (mean - truth).abs() <= limit,
                    "{method}, {cutoff}, {repeats}: {mean} for {truth}"
                );
            }
        }
    }
}
