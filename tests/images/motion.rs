//! Motion vectors against rays that are cast at the triangles and projected again.

use midline::{
    Camera, Lighting, MeshData, Method, Model, Moment, Outputs, Projection, Renderer, Scene,
    Sequence,
};

use super::support::models::{Matrix, apply, camera_at, cross, dot, less, moved, pose, ring, unit};
use super::support::settings;

const SIZE: [u32; 2] = [150, 90];

/// The eye, and the directions right, up and ahead.
fn axes(camera: &Camera) -> ([f64; 3], [[f64; 3]; 3]) {
    let eye = camera.eye.unwrap();
    let ahead = unit(less(camera.target.unwrap(), eye));
    let right = unit(cross(ahead, [0.0, 1.0, 0.0]));
    (eye, [right, cross(right, ahead), ahead])
}

/// Where a point is on the screen without jitter, as homogeneous coordinates from the middle.
fn project(camera: &Camera, point: [f64; 3]) -> [f64; 3] {
    let (eye, axes) = axes(camera);
    let [x, y, z] = axes.map(|axis| dot(axis, less(point, eye)));
    let half = f64::from(SIZE[1]) / 2.0;
    match camera.projection {
        Projection::Perspective(fov) => [x, -y, z * (fov.to_radians() / 2.0).tan() / half],
        Projection::Orthographic(height) => [x, -y, height / 2.0 / half],
        _ => unreachable!(),
    }
}

/// Checks two frames, each of which places its own mesh three times.
fn assert_motion_follows(meshes: [&MeshData; 2]) {
    let models = meshes.map(|mesh| Model::from_meshes(std::slice::from_ref(mesh)).unwrap());
    let still = pose([0.8; 3], [1.0, 0.0], [0.0, 0.0, -1.5]);
    let poses: [[Matrix; 3]; 2] = [
        [
            pose([1.0; 3], [0.5, 0.1], [-1.0, 0.0, 0.0]),
            pose([-1.0, 2.0, 0.7], [1.0, 0.3], [1.0, 0.2, 0.0]),
            still,
        ],
        [
            pose([1.1; 3], [0.7, 0.4], [-0.8, 0.1, 0.3]),
            pose([-1.2, 1.6, 0.7], [0.8, 0.2], [1.1, 0.0, 0.1]),
            still,
        ],
    ];
    let scenes = [0, 1].map(|time| {
        let placements = poses[time].map(|it| models[time].placed(it).unwrap());
        Scene::new(placements, Lighting::default()).unwrap()
    });
    let lenses =
        [[40.0, 44.0].map(Projection::Perspective), [3.0, 3.3].map(Projection::Orthographic)];
    for lenses in lenses {
        let mut cameras =
            [camera_at([0.5, 1.0, 4.0], [0.0; 3]), camera_at([0.9, 0.8, 3.8], [0.1, 0.0, 0.0])];
        [cameras[0].projection, cameras[1].projection] = lenses;
        [cameras[0].jitter, cameras[1].jitter] = [[0.4, 0.1], [-0.3, 0.25]];
        let (previous, mut outputs) =
            (Moment::new(&scenes[0], &cameras[0], SIZE).unwrap(), Outputs::default());
        outputs.ids = true;
        let settings = settings(Method::Msaa, SIZE);
        let made = Renderer::new().render_with_motion(
            &scenes[1],
            &cameras[1],
            &settings,
            &outputs,
            &previous,
        );
        let (made, mut moving) = (made.unwrap(), 0);
        for (pixel, (motion, [object, face])) in
            (0..).zip(made.motion.unwrap().into_iter().zip(made.ids.unwrap()))
        {
            if object < 0 {
                assert_eq!(motion, [0.0; 2]);
                continue;
            }
            let centre = [pixel % SIZE[0], pixel / SIZE[0]];
            let now = [0, 1].map(|k| {
                f64::from(centre[k]) + 0.5 - f64::from(SIZE[k]) / 2.0 - cameras[1].jitter[k]
            });
            let [was, is] = [0, 1].map(|time| {
                let mesh = meshes[time];
                let corners = mesh.triangles[face as usize].map(|at| mesh.positions[at as usize]);
                corners.map(|at| project(&cameras[time], apply(&poses[time][object as usize], at)))
            });
            let weights = [0, 1, 2]
                .map(|k| dot(cross(is[(k + 1) % 3], is[(k + 2) % 3]), [now[0], now[1], 1.0]));
            let before = [0, 1, 2].map(|k| dot(weights, was.map(|corner| corner[k])));
            for k in 0..2 {
                let error = f64::from(motion[k]) - (before[k] / before[2] - now[k]);
                assert!(error.abs() < 1e-5, "{error} at {centre:?}");
            }
            moving += usize::from(motion[0].abs() > 1.0);
        }
        assert!(moving > 1000);
    }
}

#[test]
fn motion_agrees_with_projected_points_for_moving_objects_and_cameras() {
    assert_motion_follows([&ring(true); 2]);
}

/// Every vertex moves by its own step, so the seams of the ring come apart. The vertices in
/// `pinched` then go to where their successors are, which collapses the triangles between.
fn shaken(mut mesh: MeshData, pinched: std::ops::Range<usize>) -> MeshData {
    for (index, at) in (0..).zip(&mut mesh.positions) {
        let steps = [1.7, 2.9, 4.3].map(|rate| 0.04 * (rate * f64::from(index)).sin());
        *at = less(*at, steps);
    }
    pinched.step_by(3).for_each(|index| mesh.positions[index] = mesh.positions[index + 1]);
    mesh
}

#[test]
fn motion_follows_moved_vertices_however_they_are_welded() {
    for has_normals in [true, false] {
        let whole = ring(has_normals);
        let [early, late] = [0..90, 50..140].map(|pinched| shaken(whole.clone(), pinched));
        for meshes in [[&whole, &early], [&early, &whole], [&early, &late], [&late, &early]] {
            assert_motion_follows(meshes);
        }
    }
}

fn scene_of(mesh: &MeshData) -> Scene {
    Scene::from_meshes(std::slice::from_ref(mesh)).unwrap()
}

/// One unit is ten pixels.
fn motion_between(was: &Scene, is: &Scene) -> midline::Result<Vec<[f32; 2]>> {
    let mut camera = camera_at([0.0, 0.0, 9.0], [0.0; 3]);
    camera.projection = Projection::Orthographic(f64::from(SIZE[1]) / 10.0);
    let (previous, mut settings) =
        (Moment::new(was, &camera, SIZE)?, settings(Method::Point, SIZE));
    (settings.line_width, settings.point_size) = (Some(3.0), Some(3.0));
    let made =
        Renderer::new().render_with_motion(is, &camera, &settings, &Outputs::default(), &previous);
    Ok(made?.motion.unwrap())
}

#[test]
fn motion_follows_the_faces_lines_and_dots_of_a_sequence_of_files() {
    let folder = tempfile::tempdir().unwrap();
    let open = |vertices: &str| {
        let path = folder.path().join("frame.obj");
        std::fs::write(&path, format!("{vertices}f 1 2 3\nf 1 2 4\nl 5 6\np 7\n")).unwrap();
        Scene::open(path).unwrap()
    };
    let was = open("v -4 1 0\nv 0 1 0\nv 0 1 0\nv -4 4 0\nv -2 -1 0\nv 2 -3 0\nv 4 2 0\n");
    let is = open("v -4 1 0\nv 0 1 0\nv 0 0 0\nv -4 4 0\nv -2 -2 0\nv 2 -2 0\nv 5 4 0\n");
    let motion = motion_between(&was, &is).unwrap();
    let at = |x: usize, y: usize| motion[y * SIZE[0] as usize + x];
    assert_eq!(at(40, 30), [0.0; 2], "a face that stood still");
    for (found, truth) in
        [(at(74, 40), [0.0, -5.5]), (at(84, 65), [0.0, 4.75]), (at(125, 5), [-10.0, 20.0])]
    {
        assert!((0..2).all(|k| (found[k] - truth[k]).abs() < 1e-4), "{found:?} for {truth:?}");
    }
}

#[test]
fn an_error_says_how_the_triangles_differ() {
    let (whole, [mut fewer, mut reordered]) = (ring(true), [ring(true), ring(true)]);
    fewer.triangles.pop();
    reordered.triangles.swap(3, 40);
    for (other, words) in [
        (fewer, "placement 0 differs: its number of triangles went from 252 to 251"),
        (reordered, "their vertex indices differ"),
    ] {
        let error = motion_between(&scene_of(&whole), &scene_of(&other)).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn taa_draws_a_rebuilt_mesh_as_it_draws_a_moved_placement() {
    let (mesh, camera) = (ring(true), camera_at([0.5, 1.0, 3.0], [0.0; 3]));
    let (model, settings) =
        (Model::from_meshes(std::slice::from_ref(&mesh)).unwrap(), settings(Method::Taa, SIZE));
    let last_of = |scene_at: &dyn Fn(Matrix) -> Scene, count: i32| {
        let scenes = Vec::from_iter((-count..=0).map(f64::from).map(|time| {
            scene_at(pose([1.0; 3], [0.5 + 0.03 * time, 0.1], [0.05 * time, 0.0, 0.0]))
        }));
        let (scene, earlier) = scenes.split_last().unwrap();
        let moment = |scene| Moment::new(scene, &camera, SIZE).unwrap();
        let previous = earlier.iter().map(moment).reduce(|previous, now| now.after(previous));
        let (previous, outputs) = (previous.unwrap_or_else(|| moment(scene)), Outputs::default());
        let made =
            Renderer::new().render_with_motion(scene, &camera, &settings, &outputs, &previous);
        made.unwrap().color
    };
    let placed = |at| Scene::new([model.placed(at).unwrap()], Lighting::default()).unwrap();
    let (expected, still) = (last_of(&placed, 4), last_of(&placed, 0));
    let rebuilt = last_of(&|at| scene_of(&moved(&mesh, &at)), 4);
    let error = |frame| midline::compare(&expected, frame).unwrap().max_error;
    assert!(error(&rebuilt) < 1e-4, "{}", error(&rebuilt));
    assert!(error(&still) > 0.05);
}

#[test]
fn jitter_alone_is_no_motion_and_another_scene_is_refused() {
    let model = Model::from_meshes(&[ring(true)]).unwrap();
    let at = pose([1.0; 3], [0.5, 0.1], [0.0; 3]);
    let scene =
        |count| Scene::new(vec![model.placed(at).unwrap(); count], Lighting::default()).unwrap();
    let sequence = Sequence::still(9).unwrap().with_jitter(4);
    let camera = |frame| sequence.camera(frame, &scene(1), &Camera::default(), SIZE).unwrap();
    let halton = [
        [1.0 / 2.0, 1.0 / 3.0],
        [1.0 / 4.0, 2.0 / 3.0],
        [3.0 / 4.0, 1.0 / 9.0],
        [1.0 / 8.0, 4.0 / 9.0],
    ];
    for (frame, point) in (0..9).zip(halton.iter().cycle()) {
        assert!((0..2).all(|k| (camera(frame).jitter[k] + 0.5 - point[k]).abs() < 1e-15));
    }
    let (previous, settings) =
        (Moment::new(&scene(1), &camera(0), SIZE).unwrap(), settings(Method::Point, SIZE));
    let draw = |count| {
        Renderer::new().render_with_motion(
            &scene(count),
            &camera(1),
            &settings,
            &Outputs::default(),
            &previous,
        )
    };
    assert!(draw(1).unwrap().motion.unwrap().iter().all(|&it| it == [0.0; 2]));
    assert!(draw(2).unwrap_err().to_string().contains("placements went from 1 to 2"));
}
