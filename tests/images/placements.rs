//! A placed model against the same one with its vertices moved beforehand.

use midline::{
    Camera, Cull, Error, Lighting, MeshData, Method, Model, Outputs, Projection, Renderer, Scene,
    Shading, TextureFilter,
};

use super::post_filters::POST_FILTERS;
use super::support::models::{Matrix, camera_at, dressed_ring, moved, pose, ring};
use super::support::{colors, open, render, settings, worst_error};

/// Turned, mirrored, scaled unevenly, and all of those with a shear. They cut through each other.
fn poses() -> [Matrix; 4] {
    let mut sheared = pose([0.7, -1.3, 0.9], [2.0, 0.3], [0.9, -0.6, 0.2]);
    sheared[0][1] += 0.4;
    [
        pose([1.0; 3], [0.7, 0.2], [-0.8, 0.6, 0.0]),
        pose([-0.8, 0.8, 0.8], [1.1, -0.5], [0.7, 0.7, 0.1]),
        pose([1.2, 2.0, 0.6], [0.9, 2.5], [-0.7, -0.6, -0.1]),
        sheared,
    ]
}

fn placed_and_moved(mesh: &MeshData) -> [Scene; 2] {
    let model = Model::from_meshes(std::slice::from_ref(mesh)).unwrap();
    let placed = Scene::new(poses().map(|it| model.placed(it).unwrap()), Lighting::default());
    [placed.unwrap(), Scene::from_meshes(&poses().map(|it| moved(mesh, &it))).unwrap()]
}

#[test]
fn the_methods_draw_placements_as_they_draw_moved_vertices() {
    for has_normals in [true, false] {
        let scenes = placed_and_moved(&dressed_ring(has_normals));
        // These filter the picture of `point`, and its last bit can tip one of their choices.
        for &method in Method::ALL.iter().filter(|it| !POST_FILTERS.contains(it)) {
            let mut settings = settings(method, [80, 60]);
            (settings.shading, settings.cull) = (Shading::Phong, Cull::Back);
            // The camera is automatic, so it must frame the two alike too.
            let [placed, moved] =
                scenes.each_ref().map(|it| render(it, &Camera::default(), &settings));
            let error = worst_error(&placed, &colors(&moved));
            assert!(error < 1e-3, "{method}, {has_normals}: {error}");
        }
    }
}

/// A mirrored face lists its corners in another order, so other points share a vector with each.
#[test]
fn feibushs_texture_filter_gives_a_point_one_colour_whatever_is_shaded_beside_it() {
    let scenes = placed_and_moved(&dressed_ring(true));
    for method in [Method::Feibush, Method::Abaa] {
        for size in [[50, 40], [81, 61], [120, 90]] {
            let mut settings = settings(method, size);
            settings.texture_filter = Some(TextureFilter::Feibush);
            let [placed, moved] =
                scenes.each_ref().map(|it| render(it, &Camera::default(), &settings));
            let error = worst_error(&placed, &colors(&moved));
            assert!(error < 1e-4, "{method}, {size:?}: {error}");
        }
    }
}

#[test]
fn their_data_agree_under_every_shading_even_from_within() {
    let scenes = placed_and_moved(&ring(false));
    let mut outputs = Outputs::default();
    (outputs.depth, outputs.normals, outputs.ids, outputs.mattes) = (true, true, true, true);
    let (mut near, mut flat) = (camera_at([0.1, 0.2, 0.5], [-1.0, 0.5, 0.0]), Camera::default());
    (near.near, near.projection) = (Some(0.4), Projection::Perspective(100.0));
    flat.projection = Projection::Orthographic(0.6);
    for (camera, shading) in [(near, Shading::Gouraud), (flat, Shading::Flat)] {
        let mut settings = settings(Method::Abaa, [70, 50]);
        settings.shading = shading;
        let draw = |it| Renderer::new().render_outputs(it, &camera, &settings, &outputs).unwrap();
        let [placed, moved] = scenes.each_ref().map(draw);
        assert!(placed.ids.iter().flatten().filter(|id| id[0] >= 0).count() > 300);
        assert_eq!(placed.ids, moved.ids);
        assert!(worst_error(&placed.color, &colors(&moved.color)) < 1e-4);
        let [placed, moved] = [placed, moved].map(|it| {
            [it.depth.unwrap(), it.normals.unwrap().into_flattened(), it.mattes.unwrap()].concat()
        });
        assert!(placed.iter().zip(moved).all(|(a, b)| (a - b).abs() < 1e-4), "{shading}");
    }
}

#[test]
fn ids_and_mattes_count_placements_on_request() {
    let small = moved(&ring(true), &pose([0.4; 3], [0.0; 2], [0.0, 0.5, 0.0]));
    let (pair, single) =
        (Model::from_meshes(&[ring(true), small]), Model::from_meshes(&[ring(true)]));
    let (pair, single) = (pair.unwrap(), single.unwrap());
    let placements = [&pair, &single, &pair].into_iter().zip(poses());
    let scene = Scene::new(placements.map(|(it, at)| it.placed(at).unwrap()), Lighting::default());
    let scene = scene.unwrap();
    assert_eq!(scene.object_names(), ["mesh0", "mesh1", "mesh0", "mesh0", "mesh1"]);
    assert_eq!(scene.object_placements(), [0, 0, 1, 2, 2]);
    let [objects, placements] = [false, true].map(|by_placement| {
        let mut outputs = Outputs::default();
        (outputs.ids, outputs.mattes, outputs.by_placement) = (true, true, by_placement);
        let settings = settings(Method::Point, [64, 48]);
        Renderer::new().render_outputs(&scene, scene.camera(), &settings, &outputs).unwrap()
    });
    let ids = objects.ids.unwrap();
    assert!((0..5).all(|object| ids.iter().any(|id| id[0] == object)));
    let expected =
        ids.iter().map(|&[object, face]| [[-1, 0, 0, 1, 2, 2][(object + 1) as usize], face]);
    assert!(expected.eq(placements.ids.unwrap()));
    let (objects, placements) = (objects.mattes.unwrap(), placements.mattes.unwrap());
    for (own, joined) in objects.chunks(5).zip(placements.chunks(3)) {
        let sums = [own[0] + own[1], own[2], own[3] + own[4]];
        assert!(sums.iter().zip(joined).all(|(a, b)| (a - b).abs() < 1e-6));
    }
}

#[test]
fn the_lines_of_a_scaled_placement_keep_their_width_on_the_screen() {
    let draw = |obj: &str, object: &str| {
        let file = format!("version = 1\n[[object]]\nfile = 'a.obj'\n{object}");
        let scene = open(&[("a.toml", file.as_bytes()), ("a.obj", obj.as_bytes())]);
        render(&scene, &camera_at([0.0, 0.0, 9.0], [0.0; 3]), &settings(Method::Exact, [40, 40]))
    };
    let shapes = "f 1 2 3\nl 1 4\np 5\n";
    let placed = draw(
        &format!("v 0 0 0\nv 1 0 0\nv 0 1 0\nv -1 -1 1\nv 1 -1 0\n{shapes}"),
        "matrix = [[-2, 0, 0, 0], [0, 1, 0, 0.5], [0, 0, 1, 0], [0, 0, 0, 1]]",
    );
    let moved =
        draw(&format!("v 0 0.5 0\nv -2 0.5 0\nv 0 1.5 0\nv 2 -0.5 1\nv -2 -0.5 0\n{shapes}"), "");
    assert!(worst_error(&placed, &colors(&moved)) < 1e-5);
}

#[test]
fn a_half_and_its_mirror_image_in_a_scene_file_are_smooth_across_their_joint() {
    let half = "v 0 -1 0.2\nv 1 -1 0\nv 1 1 0\nv 0 1 0.2\nf 1 2 3 4\n";
    let whole = format!("{half}v -1 1 0\nv -1 -1 0\nf 1 4 5 6\n");
    let file =
        "version = 1\n[[object]]\nfile = 'a.obj'\n[[object]]\nfile = 'a.obj'\nscale = [-1, 1, 1]";
    let halves = open(&[("a.toml", file.as_bytes()), ("a.obj", half.as_bytes())]);
    assert_eq!(
        (halves.placement_names(), halves.object_placements()),
        (vec!["a".into(); 2], vec![0, 1])
    );
    let mut settings = settings(Method::Point, [30, 30]);
    settings.shading = Shading::Phong;
    let scenes = [halves, open(&[("a.obj", whole.as_bytes())])];
    let [halves, whole] = scenes.map(|it| render(&it, it.camera(), &settings));
    assert!(worst_error(&halves, &colors(&whole)) < 1e-5);
}

#[test]
fn an_impossible_matrix_or_an_empty_scene_is_refused() {
    let model = Model::from_meshes(&[ring(true)]).unwrap();
    let mut by_columns = pose([1.0; 3], [0.0; 2], [0.0; 3]);
    by_columns[3][0] = 2.0;
    let cases = [
        (by_columns, "row by row"),
        (pose([1.0, 0.0, 1.0], [0.3, 0.4], [0.0; 3]), "inverse"),
        (pose([1.0; 3], [0.0; 2], [f64::NAN; 3]), "finite"),
    ];
    for (matrix, words) in cases {
        assert!(model.placed(matrix).unwrap_err().to_string().contains(words), "{words}");
    }
    assert!(matches!(Scene::new([], Lighting::default()), Err(Error::Mesh(_))));
}
