//! What is culled as hidden, or passed as whole, must leave the picture as it is.

use std::f64::consts::{PI, TAU};

use midline::{
    Cull, Lighting, MeshData, Method, Model, Outputs, Projection, Renderer, Scene, TextureData,
};

use crate::support::drawing::Drawing;
use crate::support::models::{camera_at, pose};
use crate::support::random::Random;
use crate::support::{render, scenes, settings, truth, worst_error};

/// A surface of `side` by `side` cells, without those that `is_hole` names.
fn sheet(
    side: u32,
    at: impl Fn(f64, f64) -> [f64; 3],
    is_hole: impl Fn(u32, u32) -> bool,
) -> MeshData {
    let share = |k: u32| f64::from(k) / f64::from(side);
    let vertices = 0..(side + 1) * (side + 1);
    let positions = vertices.map(|k| at(share(k % (side + 1)), share(k / (side + 1))));
    let cells = (0..side * side).map(|k| (k % side, k / side)).filter(|&(x, y)| !is_hole(x, y));
    let triangles = cells.flat_map(|(x, y)| {
        let first = y * (side + 1) + x;
        [[first, first + 1, first + side + 2], [first, first + side + 2, first + side + 1]]
    });
    MeshData::new(positions.collect(), triangles.collect())
}

fn lumpy_ball() -> MeshData {
    let at = |u: f64, v: f64| {
        let (around, up) = (u % 1.0 * TAU, (v - 0.5) * PI);
        let radius = 1.0 + 0.15 * (3.0 * around).sin() * (4.0 * up).cos() * up.cos();
        [-around.cos() * up.cos(), up.sin(), around.sin() * up.cos()].map(|it| it * radius)
    };
    sheet(40, at, |x, y| (x, y) == (7, 20))
}

fn turn(mesh: &mut MeshData) {
    mesh.triangles.iter_mut().for_each(|it| it.swap(1, 2));
}

/// A black wall of 64 by 64 pixels, before a fine white sheet that fills the picture.
fn light_through(change: impl Fn(&mut MeshData), cull: Cull, is_turned: bool) -> f64 {
    let square = |z: f64| move |u: f64, v: f64| [64.0 * u - 32.0, 64.0 * v - 32.0, z];
    let mut wall = sheet(2, square(0.0), |_, _| false);
    let mut lamp = sheet(128, square(-5.0), |_, _| false);
    (wall.color, wall.unlit) = (Some([0.0; 3]), true);
    (lamp.color, lamp.unlit) = (Some([1.0; 3]), true);
    change(&mut wall);
    if is_turned {
        turn(&mut lamp);
    }
    let (mut camera, mut settings) =
        (camera_at([0.0, 0.0, 50.0], [0.0; 3]), settings(Method::Feibush, [48, 48]));
    (camera.projection, settings.cull) = (Projection::Orthographic(48.0), cull);
    let frame = render(&Scene::from_meshes(&[wall, lamp]).unwrap(), &camera, &settings);
    frame.pixels().iter().map(|pixel| f64::from(pixel[0])).sum()
}

#[test]
fn a_wall_hides_only_what_no_light_passes_from() {
    let slit = |wall: &mut MeshData| {
        // The right half comes loose, and moves a hundredth of a pixel.
        let moved: Vec<_> = wall.positions.iter().map(|&[x, y, z]| [x + 0.01, y, z]).collect();
        wall.positions.extend(moved);
        [2, 3, 6, 7]
            .into_iter()
            .for_each(|k| wall.triangles[k] = wall.triangles[k].map(|it| it + 9));
    };
    let cut_out = |wall: &mut MeshData| {
        wall.uvs = Some(vec![[0.5; 2]; 9]);
        wall.opacity_texture = Some(TextureData::linear([1, 1], vec![[0.0; 4]]).unwrap());
    };
    let all = 48.0 * 48.0;
    type Case<'a> = (&'a str, &'a dyn Fn(&mut MeshData), Cull, f64);
    let cases: [Case; 10] = [
        ("whole", &|_| {}, Cull::None, 0.0),
        (
            "aside",
            &|wall| wall.positions.iter_mut().for_each(|at| at[0] -= 18.3),
            Cull::None,
            10.3 * 48.0,
        ),
        ("from behind", &turn, Cull::None, 0.0),
        ("culled", &turn, Cull::Back, all),
        (
            "one-sided",
            &|wall| {
                turn(wall);
                wall.one_sided = true
            },
            Cull::None,
            all,
        ),
        ("one face culled", &|wall| wall.triangles[0].swap(1, 2), Cull::Back, all / 8.0),
        ("glass", &|wall| wall.opacity = 0.75, Cull::None, all / 4.0),
        ("cut out", &cut_out, Cull::None, all),
        ("slit", &slit, Cull::None, 0.48),
        (
            "level, and earlier",
            &|wall| wall.positions.iter_mut().for_each(|at| at[2] = -5.0),
            Cull::None,
            all,
        ),
    ];
    for (name, change, cull, truth) in cases {
        for is_turned in [false, cull == Cull::None] {
            let light = light_through(change, cull, is_turned);
            assert!((light - truth).abs() < 1e-3, "{name}, {is_turned}: {light} for {truth}");
        }
    }
}

/// Only the middle of the wall is worth proving, and few vertices of the small lamp are left.
#[test]
fn holes_in_a_fine_wall_pass_their_areas_of_light() {
    let square = |half: f64, z: f64| {
        move |u: f64, v: f64| [half * (2.0 * u - 1.0), half * (2.0 * v - 1.0), z]
    };
    let glowing = |mut mesh: MeshData, color: [f32; 3]| {
        (mesh.color, mesh.unlit) = (Some(color), true);
        mesh
    };
    let small_lamp = glowing(sheet(200, square(16.0, -5.0), |_, _| false), [1.0, 0.0, 0.0]);
    let large_lamp = glowing(sheet(8, square(60.0, -9.0), |_, _| false), [0.0, 1.0, 0.0]);
    let (mut camera, settings) =
        (camera_at([0.0, 0.0, 50.0], [0.0; 3]), settings(Method::Feibush, [120, 120]));
    camera.projection = Projection::Orthographic(120.0);
    // Each hole is 2 by 2 pixels. The first lies before the small lamp, and the second beside it.
    for holes in [[(29, 30), (5, 9)], [(38, 25), (40, 25)], [(24, 39), (23, 40)]] {
        let wall = sheet(64, square(64.0, 0.0), |x, y| holes.contains(&(x, y)));
        let meshes = [glowing(wall, [0.0; 3]), small_lamp.clone(), large_lamp.clone()];
        let frame = render(&Scene::from_meshes(&meshes).unwrap(), &camera, &settings);
        for channel in 0..2 {
            let light: f64 = frame.pixels().iter().map(|pixel| f64::from(pixel[channel])).sum();
            assert!((light - 4.0).abs() < 1e-3, "{holes:?}, channel {channel}: {light}");
        }
    }
}

/// One ball is too few faces to be culled, so the nearest of the depths drawn apart is the truth.
#[test]
fn many_objects_have_the_depths_that_they_have_apart() {
    let ball = Model::from_meshes(&[lumpy_ball()]).unwrap();
    // It has a doorway, and passes through the near plane.
    let wall =
        sheet(5, |u, v| [12.0 * u - 13.0, 9.0 * v - 4.5, 9.0 - 11.0 * u], |x, y| (x, y) == (3, 2));
    let wall =
        Model::from_meshes(&[wall]).unwrap().placed(pose([1.0; 3], [0.0; 2], [0.0; 3])).unwrap();
    let (mut renderer, mut outputs) = (Renderer::new(), Outputs::default());
    outputs.depth = true;
    for seed in 0..6 {
        let mut random = Random::new(seed);
        let mut placements = vec![wall.clone()];
        for k in 0..30 {
            let (size, spread, z) =
                if k == 0 { (2.0, 0.1, 1.0) } else { (0.4, 3.0, random.between(-9.0, -2.0)) };
            let x = if k % 2 == 0 { 1.5 } else { -6.0 } + random.between(-spread, spread);
            let offset = [x, random.between(-spread, spread) / 2.0, z];
            let turns = [random.between(0.0, TAU), random.between(0.0, TAU)];
            placements.push(ball.placed(pose([size; 3], turns, offset)).unwrap());
        }
        let mut camera = camera_at([0.3, 0.2, 8.0], [-1.0, 0.0, 0.0]);
        camera.near = Some(1.0);
        if seed == 5 {
            camera.projection = Projection::Orthographic(9.0);
        }
        let mut settings = settings(Method::Point, [200, 120]);
        settings.cull = if seed % 2 == 0 { Cull::None } else { Cull::Back };
        let mut depths = |placements: &[midline::Placement]| {
            let scene = Scene::new(placements.to_vec(), Lighting::default()).unwrap();
            renderer.render_outputs(&scene, &camera, &settings, &outputs).unwrap().depth.unwrap()
        };
        let (together, apart) =
            (depths(&placements), Vec::from_iter(placements.chunks(1).map(&mut depths)));
        for (pixel, depth) in together.into_iter().enumerate() {
            let truth = apart
                .iter()
                .map(|it| it[pixel])
                .filter(|&it| it > 0.0)
                .reduce(f32::min)
                .unwrap_or(0.0);
            assert!((depth - truth).abs() < 1e-3, "{seed}, {pixel}: {depth}, {truth}");
        }
    }
}

#[test]
fn fine_meshes_with_holes_folds_and_crossings_have_their_true_areas() {
    for seed in 0..4 {
        let (mut drawing, mut random) = (Drawing::new(70, 38), Random::new(seed));
        // The first two lie far apart, and the third passes through both.
        for (layer, [height, slope]) in (0..).zip([[30.0, 0.0], [0.0, 0.1], [-110.0, 2.2]]) {
            let color = random.color();
            let mesh = scenes::irregular_mesh(3 * seed + layer, drawing.size, 5.0, |own| {
                if seed % 2 == 0 { color } else { own.color() }
            });
            for mut face in mesh.faces {
                face.corners.iter_mut().for_each(|at| at[2] += height + slope * at[0]);
                match random.below(60) {
                    0 => continue,
                    1 => face.corners.reverse(),
                    _ => {}
                }
                drawing.faces.push(face);
            }
        }
        let frame = drawing.render(&drawing.settings(Method::Feibush));
        let error = worst_error(&frame, &truth::areas(&drawing));
        assert!(error < 1e-5, "{seed}: {error}");
    }
}

/// Shading goes in vectors of two widths, and the wider must not see what an earlier scene left.
#[test]
fn a_renderer_draws_a_plain_scene_after_one_of_many_materials() {
    let shiny = |k: u32| {
        let mut mesh =
            sheet(1, |u, v| [200.0 * u - 100.0, 200.0 * v - 100.0, f64::from(k)], |_, _| false);
        mesh.specular = Some([0.5; 3]);
        mesh
    };
    let (camera, mut renderer) =
        (camera_at([0.0, 0.0, 9.0], [0.0; 3]), Renderer::with_threads(1).unwrap());
    let many = Scene::from_meshes(&[0, 1, 2].map(shiny)).unwrap();
    let one = Scene::from_meshes(&[shiny(0)]).unwrap();
    renderer.render(&many, &camera, &settings(Method::Point, [64, 64])).unwrap();
    let settings = settings(Method::Point, [8, 1]);
    let frame = renderer.render(&one, &camera, &settings).unwrap();
    assert_eq!(frame.pixels(), render(&one, &camera, &settings).pixels());
}
