//! Whether two faces tie in depth is a matter of those two, whatever else the scene holds.

use midline::{Camera, Method, Outputs, Projection, Renderer};

use crate::support::colors;
use crate::support::drawing::Drawing;

const RED: [f64; 3] = [1.0, 0.0, 0.0];
const GREEN: [f64; 3] = [0.0, 1.0, 0.0];

/// The pixels that lie well inside both sheets.
fn inner() -> impl Iterator<Item = usize> {
    (5..11).flat_map(|y| (5..11).map(move |x| y * 16 + x))
}

/// Adds a square of `cells` by `cells`, at a height that rises by `tilt` for each pixel to the right.
fn add_sheet(drawing: &mut Drawing, cells: u32, [z, tilt]: [f64; 2], color: [f64; 3]) {
    let at = |x: u32, y: u32| {
        let [x, y] = [x, y].map(|step| 1.1 + 13.7 * f64::from(step) / f64::from(cells));
        [x, y, z + tilt * x]
    };
    for (x, y) in (0..cells * cells).map(|cell| (cell % cells, cell / cells)) {
        drawing.add(&[at(x, y), at(x + 1, y), at(x + 1, y + 1), at(x, y + 1)], color);
    }
}

/// A red sheet, and a green one `gap` behind it, before a black wall that is `far` away.
fn sheets(cells: u32, [gap, tilt, far]: [f64; 3], is_red_later: bool) -> Drawing {
    let mut drawing = Drawing::new(16, 16);
    add_sheet(&mut drawing, cells, [0.0, tilt], RED);
    add_sheet(&mut drawing, cells, [-gap, tilt], GREEN);
    if is_red_later {
        drawing.faces.reverse();
    }
    drawing.add_flat(&[[-far, -far], [3.0 * far, -far], [-far, 3.0 * far]], -far, [0.0; 3]);
    drawing
}

/// The drawing's own, and a long lens with the same view.
fn cameras(drawing: &Drawing) -> [Camera; 2] {
    let mut long = drawing.camera();
    long.eye = Some([8.0, -8.0, 1e5]);
    long.projection = Projection::Perspective(2.0 * (8e-5f64).atan().to_degrees());
    [drawing.camera(), long]
}

fn assert_shows(drawing: &Drawing, methods: &[Method], expected: [f64; 3], case: &str) {
    let scene = drawing.scene();
    for (camera, &method) in
        cameras(drawing).iter().flat_map(|it| methods.iter().map(move |method| (it, method)))
    {
        let found = colors(&crate::support::render(&scene, camera, &drawing.settings(method)));
        for color in inner().map(|pixel| found[pixel]) {
            let is_right = (0..3).all(|c| (color[c] - expected[c]).abs() < 1e-4);
            assert!(is_right, "{case}, {method}, {:?}: {color:?}", camera.projection);
        }
    }
}

fn all_but(left_out: &[Method]) -> Vec<Method> {
    Method::ALL.iter().copied().filter(|method| !left_out.contains(method)).collect()
}

/// Where they have edges, these take a face within a part of a pixel's width for a neighbour or a
/// crossing, and Overdraw draws its lines. The far wall changes nothing of that.
const BY_SLOPES: [Method; 4] =
    [Method::Evans, Method::AbaaBlend, Method::Abuffer, Method::Overdraw];

#[test]
fn a_face_just_behind_another_stays_hidden_however_deep_the_scene() {
    for (far, is_red_later) in [(30.0, false), (1e4, false), (1e7, false), (1e7, true)] {
        let case = format!("a wall at {far}");
        for (cells, tilt) in [(1, 0.7), (24, 0.0), (24, 0.7)] {
            let drawing = sheets(cells, [0.005, tilt, far], is_red_later);
            assert_shows(&drawing, &all_but(&BY_SLOPES), RED, &case);
        }
        // These triangles have no edge in the picture.
        let mut drawing = sheets(1, [0.005, 0.0, far], is_red_later);
        for face in &mut drawing.faces[..2] {
            let z = face.corners[0][2];
            face.corners = vec![[-9.0, -9.0, z], [90.0, -9.0, z], [-9.0, 90.0, z]];
        }
        assert_shows(&drawing, Method::ALL, RED, &case);

        for (opacities, expected) in
            [([0.5, 1.0], [0.5, 0.5]), ([1.0, 0.5], [1.0, 0.0]), ([0.5, 0.5], [0.5, 0.25])]
        {
            for face in &mut drawing.faces[..2] {
                face.opacity = opacities[usize::from(face.color == GREEN)];
            }
            let case = format!("{case}, opacities {opacities:?}");
            assert_shows(&drawing, Method::ALL, [expected[0], expected[1], 0.0], &case);
        }
    }
}

#[test]
fn the_later_of_coplanar_faces_wins_however_deep_the_scene() {
    for far in [30.0, 1e7] {
        for (cells, tilt) in [(1, 0.0), (1, 0.7), (24, 0.7)] {
            // The gap is as much as a file's rounding leaves.
            for (gap, is_red_later, expected) in [(1e-6, false, GREEN), (-1e-6, true, RED)] {
                let drawing = sheets(cells, [gap, tilt, far], is_red_later);
                let case = format!("a wall at {far}, {cells} cells");
                assert_shows(&drawing, &all_but(&BY_SLOPES), expected, &case);
            }
        }
    }
}

#[test]
fn a_decal_on_a_wide_slope_in_f32_ties_with_it_close_up() {
    let on_slope = |[x, y]: [f64; 2]| [x, y, 0.3 * x + 0.1 * y].map(|at| f64::from(at as f32));
    let mut drawing = Drawing::new(16, 16);
    drawing.add(&[[-70001.3, -50000.7], [90003.1, -60000.9], [7.7, 80001.1]].map(on_slope), GREEN);
    drawing.add(&[[-9.1, -9.2], [90.3, -9.4], [-9.5, 90.6]].map(on_slope), RED);
    assert_shows(&drawing, Method::ALL, RED, "the decal is later");
    drawing.faces.reverse();
    assert_shows(&drawing, Method::ALL, GREEN, "the slope is later");
}

#[test]
fn ids_name_the_nearer_face_however_deep_the_scene() {
    for opacity in [1.0, 0.9] {
        let mut drawing = sheets(1, [0.005, 0.0, 1e7], false);
        drawing.faces[..2].iter_mut().for_each(|face| face.opacity = opacity);
        let (scene, mut outputs) = (drawing.scene(), Outputs::default());
        outputs.ids = true;
        for &method in Method::ALL {
            let settings = drawing.settings(method);
            let made =
                Renderer::new().render_outputs(&scene, &drawing.camera(), &settings, &outputs);
            let ids = made.unwrap().ids.unwrap();
            assert!(inner().all(|pixel| ids[pixel][1] == 0), "{method}, opacity {opacity}");
        }
    }
}
