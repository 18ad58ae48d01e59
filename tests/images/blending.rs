//! `evans` and `abaa-blend`, against true areas and their texts. `--nocapture` shows the figures.

use std::f64::consts::TAU;

use midline::{Background, Coverage, Frame, Method, Settings};

use crate::support::drawing::{Drawing, WHITE};
use crate::support::random::Random;
use crate::support::{colors, open, png, render, rms_error, scenes, truth, worst_error};

const BOTH: [Method; 2] = [Method::Evans, Method::AbaaBlend];
const RED: [f64; 3] = [1.0, 0.0, 0.0];
const GREEN: [f64; 3] = [0.0, 1.0, 0.0];
const BLUE: [f64; 3] = [0.0, 0.0, 1.0];

/// The settings that measure true areas.
fn by_area(drawing: &Drawing, method: Method) -> Settings {
    let mut settings = drawing.settings(method);
    settings.coverage = (method == Method::AbaaBlend).then_some(Coverage::Area);
    settings
}

/// One pixel under upright bands, each from a left to a right, at a height, of a colour.
fn bands(bands: &[(f64, f64, f64, [f64; 3])]) -> Drawing {
    let mut drawing = Drawing::new(1, 1);
    for (index, &(left, right, z, color)) in (0..).zip(bands) {
        // Their diagonals miss the pixel, and no two share a vertex.
        let (top, bottom) = (-2.0 - f64::from(index), 90.0);
        drawing.add_flat(&[[left, top], [right, top], [right, bottom], [left, bottom]], z, color);
    }
    drawing
}

#[track_caller]
fn assert_pixel(frame: &Frame, expected: [f64; 3]) {
    assert!(worst_error(frame, &[expected]) < 1e-5, "{:?}", frame.pixels());
}

fn over_a_wall(mut drawing: Drawing) -> Drawing {
    drawing.add_flat(&[[-9.0, -9.0], [400.0, -9.0], [-9.0, 400.0]], -90.0, BLUE);
    drawing.faces.rotate_right(1);
    drawing
}

/// A closed ball, whose faces near the silhouette are slivers.
fn ball(rings: u32) -> Drawing {
    let mut drawing = Drawing::new(80, 72);
    let at = |ring: u32, segment: u32| {
        let tilt = TAU / 2.0 * f64::from(ring) / f64::from(rings);
        let turn = TAU * f64::from(segment % (2 * rings)) / f64::from(2 * rings) + 0.1;
        let radius = if ring == rings { 0.0 } else { 30.0 * tilt.sin() };
        let (x, y, z) = (radius * turn.cos(), 30.0 * tilt.cos(), radius * turn.sin());
        [40.3 + x, 36.1 + 0.8 * y + 0.6 * z, 0.8 * z - 0.6 * y]
    };
    for ring in 0..rings {
        for k in 0..2 * rings {
            let [a, b, c, d] = [at(ring, k), at(ring, k + 1), at(ring + 1, k + 1), at(ring + 1, k)];
            drawing.add(&[a, b, c], WHITE).add(&[a, c, d], WHITE);
        }
    }
    drawing
}

/// The errors of `evans`, `abaa-blend` and `abaa-blend` by area, as shares of that of `point`.
fn errors(name: &str, drawing: &Drawing) -> [f64; 3] {
    let (scene, truth) = (drawing.scene(), truth::areas(drawing));
    let error = |settings| rms_error(&render(&scene, &drawing.camera(), &settings), &truth);
    let [point, evans, midline, fine] =
        [Method::Point, Method::Evans, Method::AbaaBlend, Method::Abaa]
            .map(|method| error(drawing.settings(method)));
    let area = error(by_area(drawing, Method::AbaaBlend));
    let [evans, midline, area, fine] = [evans, midline, area, fine].map(|error| error / point);
    println!("| {name} | {point:.4} | {evans:.2} | {midline:.2} | {area:.2} | {fine:.2} |");
    [evans, midline, area]
}

#[test]
fn both_have_less_than_half_the_error_of_point() {
    println!("| Scene | point | evans | abaa-blend | by area | abaa |");
    for (name, drawing) in [
        ("pinwheel", scenes::pinwheel(2, 96)),
        ("Rohner's fan", scenes::fans(1)),
        ("wires", scenes::wires(3, 0.3)),
        ("dust", scenes::dust(4, 0.7, 1500)),
        ("ball", ball(24)),
        ("mesh", scenes::irregular_mesh(7, [72, 40], 5.0, Random::color)),
    ] {
        assert!(errors(name, &drawing).iter().all(|&share| share < 0.5), "{name}");
    }
}

#[test]
fn over_a_wall_abaa_blend_shares_an_abutment_between_its_faces() {
    let [_, midline, area] = errors("pinwheel over a wall", &over_a_wall(scenes::pinwheel(2, 96)));
    assert!(midline < 0.2 && area < 0.01);
}

#[test]
fn over_a_wall_evans_writes_the_face_that_fills_a_pixel_directly() {
    let drawing =
        bands(&[(-9.0, 99.0, -40.0, BLUE), (-9.0, 0.7, 0.0, RED), (0.7, 9.0, 0.0, GREEN)]);
    assert_pixel(&drawing.render(&drawing.settings(Method::Evans)), GREEN);
}

#[test]
fn over_a_wall_the_slivers_of_a_silhouette_add_up() {
    let [evans, midline, area] = errors("ball over a wall", &over_a_wall(ball(24)));
    assert!(evans < 0.01 && midline < 0.2 && area < 0.01);
}

#[test]
fn an_early_blend_outlasts_a_great_many_writes_beside_it() {
    let mut drawing = Drawing::new(64, 64);
    drawing.add_flat(&[[2.25, -900.0], [2.25, 900.0], [-50.0, 0.0]], 0.0, RED);
    for height in 0..300 {
        let corners = [[4.0, -900.0], [4.0, 900.0], [900.0, 0.0]];
        drawing.add_flat(&corners, f64::from(height) / 4.0, [WHITE, GREEN][height as usize % 2]);
    }
    let found = colors(&over_a_wall(drawing.clone()).render(&drawing.settings(Method::Evans)));
    assert_eq!(found[640..646], [RED, RED, [0.25, 0.0, 0.75], BLUE, GREEN, GREEN]);
}

#[test]
fn a_solid_is_the_same_inside_out_and_shows_its_inside_through_a_hole() {
    let whole = ball(12);
    let mut inside_out = ball(12);
    inside_out.faces.iter_mut().for_each(|face| face.corners.reverse());
    // Through the hole the far side shows, which is red.
    let mut holed = ball(12);
    holed.faces.retain(|face| face.corners.iter().all(|corner| corner[2] < 26.0));
    holed
        .faces
        .iter_mut()
        .filter(|face| face.corners[0][2] < -20.0)
        .for_each(|face| face.color = RED);
    // This one's hole is turned away.
    let mut bowl = ball(12);
    bowl.faces.retain(|face| face.corners.iter().all(|corner| corner[2] > -20.0));
    for (name, drawing) in
        [("whole", whole), ("inside out", inside_out), ("holed", holed), ("bowl", bowl)]
    {
        let (frame, truth) =
            (drawing.render(&drawing.settings(Method::Evans)), truth::areas(&drawing));
        // Every face is fully red, so that channel is the coverage.
        let errors = colors(&frame).into_iter().zip(&truth).map(|(a, b)| (a[0] - b[0]).abs());
        assert!(errors.fold(0.0, f64::max) < 1e-3, "{name}");
        let middle = 36 * 80 + 40;
        assert!((colors(&frame)[middle][1] - truth[middle][1]).abs() < 1e-3, "{name}");
    }
}

#[test]
fn a_solid_that_the_near_plane_cuts_shows_its_far_side() {
    let drawing = ball(12);
    let (scene, mut camera) = (drawing.scene(), drawing.camera());
    camera.near = Some(camera.eye.unwrap()[2] - 10.0);
    let frame = render(&scene, &camera, &drawing.settings(Method::Evans));
    assert!(colors(&frame)[36 * 80 + 40][0] > 0.999);
}

#[test]
fn no_wall_shows_where_a_steep_face_meets_one_seen_head_on() {
    for (rise, at) in [(-30.0, 0.1), (-30.0, 0.9), (30.0, 0.2), (30.0, 0.8), (2.0, 0.05)] {
        let mut drawing = Drawing::new(1, 1);
        for tip in [[at - 2.0, 0.5, 0.0], [at + 2.0, 0.5, 2.0 * rise]] {
            drawing.add(&[[at, -9.0, 0.0], [at, 9.0, 0.0], tip], WHITE);
        }
        for _ in 0..2 {
            for method in BOTH {
                let walled = over_a_wall(drawing.clone());
                assert_pixel(&walled.render(&walled.settings(method)), WHITE);
            }
            drawing.faces.reverse();
        }
    }
}

#[test]
fn neither_smooths_the_line_where_two_faces_cross() {
    let shares = errors("crossings alone", &scenes::only_crossings(6));
    assert!(shares.iter().all(|share| (share - 1.0).abs() < 1e-3));
    assert!(errors("crossing triangles", &scenes::crossing(5, 20)).iter().all(|&s| s < 1.0));
}

#[test]
fn alpha_is_the_true_area_of_a_shape_in_any_order_and_across_tiles() {
    let mut wheel = scenes::pinwheel(3, 24);
    wheel.faces.iter_mut().for_each(|face| face.color = WHITE);
    for (seed, mut drawing) in [(1, wheel), (2, ball(5)), (3, ball(24))] {
        let truth = truth::areas(&drawing);
        Random::new(seed).shuffle(&mut drawing.faces);
        for method in BOTH {
            let mut settings = by_area(&drawing, method);
            settings.background = Background::Transparent;
            let frame = drawing.render(&settings);
            assert!(worst_error(&frame, &truth) < 1e-3, "{method}, seed {seed}");
            assert!(frame.pixels().iter().all(|pixel| (pixel[0] - pixel[3]).abs() < 1e-6));
        }
    }
}

#[test]
fn moving_the_picture_across_the_tiles_does_not_change_it() {
    let mut drawing = over_a_wall(scenes::crossing(2, 12));
    drawing.faces.extend(ball(8).faces);
    let scene = drawing.scene();
    for method in BOTH {
        let draw = |by| render(&scene, &drawing.camera_moved(by, by), &drawing.settings(method));
        let (still, moved) = (colors(&draw(0.0)), colors(&draw(13.0)));
        for pixel in (0..80 * 59).filter(|pixel| pixel % 80 < 67) {
            let (a, b) = (still[pixel], moved[pixel + 13 * 81]);
            assert!((0..3).all(|c| (a[c] - b[c]).abs() < 1e-4), "{method} at {pixel}");
        }
    }
}

#[test]
fn no_wall_shows_between_abutting_faces_even_if_they_share_no_vertex() {
    let mut random = Random::new(5);
    let mut drawing = scenes::pinwheel(4, 24);
    drawing.faces.iter_mut().for_each(|face| face.color = RED);
    random.shuffle(&mut drawing.faces);
    for corner in drawing.faces.iter_mut().flat_map(|face| &mut face.corners) {
        let [x, y] = [2.0 * corner[0] - 40.0, 2.0 * corner[1] - 36.0];
        *corner = [x, y, 0.5 * x + random.between(0.0, 0.1)];
    }
    let drawing = over_a_wall(drawing);
    for method in BOTH {
        let mut settings = drawing.settings(method);
        let is_red = |settings: &Settings| {
            worst_error(&drawing.render(settings), &vec![RED; 80 * 72]) < 1e-5
        };
        assert!(is_red(&settings), "{method}");
        settings.thresholds.insert(format!("{method}-depth-tolerance"), 0.0);
        assert!(!is_red(&settings), "{method}: with no tolerance the seams must show");
    }
}

#[test]
fn an_edge_in_front_of_a_blended_pixel_is_the_error_that_evans_admits() {
    let wall = (-9.0, 99.0, -40.0, BLUE);
    let drawing = bands(&[wall, (-9.0, 0.5, 0.0, RED), (-9.0, 0.5, 40.0, GREEN)]);
    assert!((truth::areas(&drawing)[0][0]).abs() < 1e-6, "green hides all of the red");
    assert_pixel(&drawing.render(&drawing.settings(Method::Evans)), [0.25, 0.5, 0.25]);
}

#[test]
fn a_sliver_wholly_behind_a_blended_face_does_not_show() {
    let drawing =
        bands(&[(-9.0, 99.0, -40.0, BLUE), (-9.0, 0.9, 0.0, WHITE), (-9.0, 0.15, -2.0, RED)]);
    assert_pixel(&drawing.render(&drawing.settings(Method::Evans)), [0.9, 0.9, 1.0]);
}

/// A sheet through these points of x and height, upright on the screen. Each comes with the colour
/// of the strip that starts there.
fn folded(size: u32, points: &[(f64, f64, [f64; 3])]) -> Drawing {
    let mut drawing = Drawing::new(size, 1);
    for pair in points.windows(2) {
        let [(from, near, color), (to, far, _)] = [pair[0], pair[1]];
        let [a, b, c, d] =
            [[from, -2.0, near], [from, 90.0, near], [to, 90.0, far], [to, -2.0, far]];
        drawing.add(&[a, b, c], color).add(&[a, c, d], color);
    }
    drawing
}

#[test]
fn a_pleat_behind_a_sheet_takes_nothing_from_it() {
    for depth in [1.0, 3.0, 30.0] {
        // The sheet has an inner edge in the pixel, and a hidden fold lies there too.
        let front = [(-9.0, 0.0, WHITE), (0.3, 0.0, WHITE), (9.0, 0.0, RED)];
        let pleat = [(0.6, -depth, RED), (20.0, -2.0 * depth, RED)];
        let mut drawing = folded(1, &[&front[..], &pleat].concat());
        for _ in 0..2 {
            for method in BOTH {
                assert_pixel(&drawing.render(&drawing.settings(method)), WHITE);
            }
            drawing.faces.iter_mut().for_each(|face| face.corners.reverse());
        }
    }
}

/// A drawing over a wall, with its groups of `faces` faces in this order.
fn reordered(drawing: &Drawing, faces: usize, order: &[usize]) -> Drawing {
    let groups: Vec<_> = drawing.faces.chunks(faces).collect();
    let faces = order.iter().flat_map(|&group| groups[group].to_vec()).collect();
    over_a_wall(Drawing { faces, ..drawing.clone() })
}

/// The first four never have 0 and 2 before 1.
const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [2, 1, 0], [1, 0, 2], [1, 2, 0], [0, 2, 1], [2, 0, 1]];

#[test]
fn no_wall_shows_at_a_step_within_a_pixel() {
    let yellow = [1.0, 1.0, 0.0];
    for (top, foot) in [(0.45, 0.55), (0.1, 0.15), (0.7, 0.9)] {
        let points = [(-9.0, 0.0, RED), (top, 0.0, yellow), (foot, -20.0, RED), (9.0, -20.0, RED)];
        // Before the riser has come, Evans's one depth cannot tell a step from an outline.
        for (method, orders) in [(Method::Evans, &ORDERS[..4]), (Method::AbaaBlend, &ORDERS[..])] {
            for order in orders {
                let drawing = reordered(&folded(1, &points), 2, order);
                let [red, _, blue] = colors(&drawing.render(&drawing.settings(method)))[0];
                assert!(red > 0.9999 && blue < 1e-4, "{method}, {top}, {order:?}: {blue}");
            }
        }
    }
}

#[test]
fn a_hidden_steep_face_between_two_neighbours_lets_no_wall_through() {
    let points = [(-9.0, 0.0, WHITE), (0.3, 0.0, RED), (0.6, 0.0, WHITE), (9.0, 0.0, RED)];
    let mut drawing = folded(1, &points);
    drawing.faces.extend(folded(1, &[(0.1, -8.0, RED), (0.2, -12.0, RED)]).faces);
    for (method, order) in BOTH.into_iter().flat_map(|it| ORDERS.map(|order| (it, order))) {
        let drawing = reordered(&drawing, 2, &[order[0], 3, order[1], order[2]]);
        let [red, ..] = colors(&drawing.render(&drawing.settings(method)))[0];
        assert!(red > 0.9999, "{method}, {order:?}: {red}");
    }
}

#[test]
fn abaa_blend_closes_an_internal_edge_behind_another_edge() {
    let drawing = bands(&[(-9.0, 0.3, 40.0, GREEN), (-9.0, 0.6, 0.0, RED), (0.6, 9.0, 0.0, RED)]);
    for order in ORDERS {
        let drawing = reordered(&drawing, 1, &order);
        assert_pixel(&drawing.render(&drawing.settings(Method::AbaaBlend)), [0.7, 0.3, 0.0]);
    }
}

#[test]
fn a_thin_closed_wire_has_its_true_light() {
    for (sides, radius, middle) in [(3, 0.2, 1.5), (4, 0.15, 1.05), (6, 0.3, 1.8), (12, 0.1, 1.4)] {
        let corner = |k: u32| {
            let (height, across) = (TAU * f64::from(k % sides) / f64::from(sides) + 0.3).sin_cos();
            (middle + radius * across, radius * height, WHITE)
        };
        let alone = folded(3, &(0..=sides).map(corner).collect::<Vec<_>>());
        let drawings = [&alone, &over_a_wall(alone.clone())];
        let light = |colors: Vec<[f64; 3]>| colors.iter().map(|color| color[0]).sum::<f64>();
        for (drawing, method) in drawings.into_iter().flat_map(|it| BOTH.map(|method| (it, method)))
        {
            let found = light(colors(&drawing.render(&drawing.settings(method))));
            let share = found / light(truth::areas(drawing));
            assert!((share - 1.0).abs() < 0.05, "{method}, {sides} sides: {share}");
        }
    }
}

#[test]
fn a_second_depth_lets_a_later_face_in_behind_an_edge() {
    let drawing =
        bands(&[(-9.0, 99.0, -40.0, BLUE), (-9.0, 0.3, 40.0, GREEN), (-9.0, 99.0, 0.0, RED)]);
    assert_pixel(&drawing.render(&drawing.settings(Method::AbaaBlend)), [0.7, 0.3, 0.0]);
    // With one depth, the face that has since been hidden stays in the pixel.
    assert_pixel(&drawing.render(&drawing.settings(Method::Evans)), [0.0, 0.3, 0.7]);
}

#[test]
fn abaa_blend_tells_beginning_edges_from_ending_ones() {
    for (red, expected) in [((-9.0, 0.5), [0.2, 0.3, 0.0]), ((0.5, 9.0), [0.5, 0.3, 0.0])] {
        let mut drawing = bands(&[(red.0, red.1, 0.0, RED), (-9.0, 0.3, 40.0, GREEN)]);
        for _ in 0..2 {
            assert_pixel(&drawing.render(&drawing.settings(Method::AbaaBlend)), expected);
            drawing.faces.reverse();
        }
    }
}

#[test]
fn the_error_of_the_moving_average_is_attenuated_by_the_new_edge() {
    for area in [0.5, 0.7, 0.9] {
        let wall = (-9.0, 99.0, -40.0, BLUE);
        let drawing = bands(&[wall, (-9.0, 0.5, 0.0, RED), (-9.0, area, 40.0, GREEN)]);
        let rest = (1.0 - area) / 2.0;
        assert_pixel(&drawing.render(&drawing.settings(Method::AbaaBlend)), [rest, area, rest]);
    }
}

#[test]
fn abaa_blend_mixes_two_fragments_by_the_midline_area() {
    let mut drawing = Drawing::new(70, 16);
    drawing.add_flat(&[[52.3, -10.0], [82.3, 40.0], [-9000.0, 0.0]], 0.0, RED);
    let drawing = over_a_wall(drawing);
    let expected = (0..70 * 16).map(|pixel| {
        let (x, y) = (f64::from(pixel % 70), f64::from(pixel / 70));
        let area = (58.3 + 0.6 * (y + 0.5) - x).clamp(0.0, 1.0);
        [area, 0.0, 1.0 - area]
    });
    let frame = drawing.render(&drawing.settings(Method::AbaaBlend));
    assert!(worst_error(&frame, &expected.collect::<Vec<_>>()) < 1e-5);
}

#[test]
fn glass_tints_only_the_faces_of_a_blend_that_are_behind_it() {
    let mut drawing =
        bands(&[(-9.0, 99.0, 0.0, RED), (-9.0, 0.75, 40.0, GREEN), (-9.0, 99.0, -40.0, BLUE)]);
    drawing.faces[0].opacity = 0.5;
    for method in BOTH {
        assert_pixel(&drawing.render(&drawing.settings(method)), [0.125, 0.75, 0.125]);
    }
}

#[test]
fn a_cut_out_shows_what_is_behind_its_holes() {
    let obj = b"mtllib m.mtl\nusemtl leaf\nv 0 -1 0\nv 8 -1 0\nv 8 0 0\nv 0 0 0\n\
                vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n";
    let leaf = png(8, 1, |x, _| [255, 255, 255, if x < 3 { 255 } else { 0 }]);
    let mtl = b"newmtl leaf\nKd 1 1 1\nmap_Kd t.png\nmap_d t.png\n";
    let scene = open(&[("leaf.obj", obj), ("m.mtl", mtl), ("t.png", &leaf)]);
    let drawing = Drawing::new(8, 1);
    for method in BOTH {
        let mut settings = drawing.settings(method);
        settings.background = Background::Transparent;
        settings.texture_filter = Some(midline::TextureFilter::Bilinear);
        let frame = render(&scene, &drawing.camera(), &settings);
        for (x, pixel) in frame.pixels().iter().enumerate() {
            assert!((pixel[3] - f32::from(x < 3)).abs() < 1e-4, "{method} at {x}: {pixel:?}");
        }
    }
}
