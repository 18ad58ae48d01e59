//! The promise holds where a normal passes near zero length, and so turns right round.

use midline::{Filter, Method, Projection, Shading};

use crate::support::model::{Light, Map, Model, Object, Vertex};
use crate::support::random::Random;
use crate::support::score::{Score, settings};
use crate::support::vector::unit;
use crate::support::view::View;
use crate::support::weighting::Weighting;

/// A triangle that fills most of the view, and has one of four kinds of short normal.
fn scene(seed: u64) -> Model {
    let random = &mut Random::new(seed);
    let mut object = Object { has_flips: true, ..Object::plain([0.8, 0.6, 0.4]) };
    object.highlight = seed.is_multiple_of(3).then_some(([0.5; 3], 20.0));
    let mut corners = [[-1.2, -1.0], [1.3, -0.8], [0.1, 1.4]].map(|[x, y]| {
        let uv = [x, y].map(|it| 0.4 * it + random.between(0.0, 0.3));
        Vertex::mapped([x, y, random.between(-3.4, -2.6)], uv)
    });
    let mut level = |choices: &[u8]| choices[random.below(choices.len())];
    let map = match seed % 4 {
        // Texels that point out of the surface and into it.
        0 => Map::from_fn([3, 3], |x, y| {
            [
                level(&[126, 128, 131]),
                level(&[127, 129]),
                if (x + y) % 2 == 0 { 255 } else { 9 },
                255,
            ]
        }),
        // Heights that were taken for normals, which pass through zero itself.
        1 => Map::from_fn([3, 3], |x, _| [[30, 140, 250][x] - level(&[0, 25]); 4]),
        // Mid-grey padding beside real normals.
        2 => Map::from_fn([3, 3], |x, y| {
            if (x + y) % 2 == 0 { [level(&[90, 170]), 128, 245, 255] } else { [127, 128, 127, 255] }
        }),
        _ => {
            let (turn, gap) = (random.between(0.0, 7.0), [1e-1, 1e-2, 1e-4][seed as usize / 4 % 3]);
            for (corner, side) in corners.iter_mut().zip([1.0, -1.0, 1.0]) {
                corner.position[2] = -3.0;
                let (sine, cosine) = (turn + random.between(-gap, gap)).sin_cos();
                corner.normal = Some(unit([side * cosine, side * sine, gap]));
            }
            return lit(Object { triangles: vec![corners], ..object }, random);
        }
    };
    let texels = map.texels.iter().map(|&[r, g, b, _]| [r, g, b, 255]).collect();
    let normal_map = Some((Map { texels, ..map }, 1.0));
    lit(Object { triangles: vec![corners], normal_map, ..object }, random)
}

fn lit(object: Object, random: &mut Random) -> Model {
    let toward = unit([random.between(-1.0, 1.0), random.between(-1.0, 1.0), 1.0]);
    Model {
        objects: vec![object],
        ambient: [0.02; 3],
        lights: vec![Light { toward, color: [1.0; 3] }],
    }
}

#[test]
fn the_promise_holds_where_normals_shrink_to_nothing() {
    let mut score = Score::default();
    let view = View::ahead([9, 7], Projection::Perspective(40.0));
    let mut settings = settings(Method::Exact, &view);
    settings.shading = Shading::Phong;
    for seed in 0..20 {
        let (filter, tolerances) = match seed {
            0..16 => (Filter::Box, &[1e-2, 1e-3, 1e-4][..]),
            _ => (Filter::Tent, &[1e-3][..]),
        };
        let settings = (&settings, &Weighting::named(filter));
        score.check(&format!("seed {seed}"), (&scene(seed), &view), settings, tolerances);
    }
    score.finish("short normals");
}
