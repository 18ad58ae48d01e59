"""`render_sequence`, against the command line."""

import json
import pickle

import numpy as np
import pytest

import midline
from support import SCENES, assert_same_bits, assert_same_rendering, cli, read_exr

BARS = SCENES / "models/crossing-bars.obj"


def assert_as_the_command_line(frames, folder, *arguments):
    cli("render", *arguments, "-o", folder / "frame-####.exr")
    files = sorted(folder.glob("frame-*.exr"))
    assert len({file.read_bytes() for file in files}) == len(files) > 1
    for (number, made), file in zip(frames, files, strict=True):
        assert file.stem == f"frame-{number:04}"
        assert_same_bits(made.color, read_exr(file))


def test_a_scene_files_turntable(tmp_path):
    path = tmp_path / "scene.toml"
    path.write_text(f"version = 1\n[[object]]\nfile = '{BARS}'\n[animation]\nturntable = 5\n")
    scene = midline.Scene.open(path)
    for frames in (
        midline.render_sequence(path, size=(40, 30), fov=50),
        midline.render_sequence(pickle.loads(pickle.dumps(scene)), size=(40, 30), fov=50),
        midline.render_sequence(BARS, turntable=5, size=(40, 30), fov=50),
    ):
        assert_as_the_command_line(frames, tmp_path, path, "--size=40x30", "--fov=50")


def test_a_pickled_scene_keeps_its_keyframes_and_settings(tmp_path):
    path = tmp_path / "scene.toml"
    path.write_text(f"""version = 1
        object = [{{ file = '{BARS}', scale = 0.9 }}]
        settings = {{ size = [40, 30], background = "transparent", method = "fxaa" }}
        animation.key = [{{ frame = 0, eye = [0, 0, 4] }}, {{ frame = 3, eye = [3, 1, 2] }}]
    """)
    scene = pickle.loads(pickle.dumps(midline.Scene.open(path)))
    assert_as_the_command_line(midline.render_sequence(scene), tmp_path, path)


def test_a_transforms_file_gives_cameras_and_size(tmp_path):
    poses = [[[1, 0, 0, x], [0, 1, 0, 0], [0, 0, 1, 4], [0, 0, 0, 1]] for x in (-0.5, 0, 0.5)]
    listed = [{"transform_matrix": pose} for pose in poses]
    path = tmp_path / "transforms.json"
    path.write_text(json.dumps({"camera_angle_x": 0.7, "w": 40, "h": 30, "frames": listed}))
    frames = list(midline.render_sequence(BARS, cameras=path))
    assert frames[0][1].color.shape == (30, 40, 4)
    assert_as_the_command_line(frames, tmp_path, BARS, "--cameras", path)
    frames = midline.render_sequence(BARS, cameras=path, fov=70, size=(20, 50))
    assert_as_the_command_line(
        frames, tmp_path, BARS, "--cameras", path, "--fov=70", "--size=20x50"
    )


def test_listed_cameras_lie_over_the_options():
    cameras = [{"eye": (1, 0, 3)}, {"eye": (0, 1, 3)}, {"eye": (0, 0, 3), "fov": 70}]
    options = {"size": (40, 30), "fov": 50}
    frames = list(
        midline.render_sequence(BARS, cameras=cameras, frames=np.array([2, 0]), **options)
    )
    assert [number for number, _ in frames] == [2, 0]
    for number, made in frames:
        alone = midline.render(BARS, **options | cameras[number], fixed_lights=True)
        assert_same_rendering(made, alone)


def test_a_face_has_one_colour_from_all_cameras_of_a_list():
    scene = midline.Scene(midline.Mesh([[-9, -9, 0], [9, -9, 0], [0, 9, 0]], [[0, 1, 2]]))
    cameras = [{"eye": (x, 0, 3), "target": (0, 0, 0)} for x in (-3, 3)]

    def spread(**options):
        frames = midline.render_sequence(scene, cameras=cameras, size=(4, 4), **options)
        return np.ptp([made.color[2, 2] for _, made in frames], axis=0).max()

    assert spread() < 1e-6 and spread(fixed_lights=False) > 0.05


@pytest.mark.parametrize(
    ("arguments", "kind", "message"),
    [
        ({}, ValueError, "no sequence"),
        ({"turntable": 0}, ValueError, "frame"),
        ({"turntable": 3, "cameras": []}, ValueError, "not both"),
        ({"turntable": 3, "frames": range(4)}, ValueError, "no frame 3"),
        ({"turntable": 3, "frames": [-1]}, ValueError, "holds -1"),
        ({"turntable": 3, "frames": 2}, TypeError, "range or a list"),
        ({"turntable": 3, "samples": 5}, ValueError, "`samples`"),
        ({"cameras": SCENES / "absent.json"}, FileNotFoundError, "absent.json"),
        ({"cameras": [{}, {"eyes": (1, 2, 3)}]}, TypeError, "in camera 1"),
        ({"cameras": [np.eye(4)]}, TypeError, "must hold dicts"),
    ],
)
def test_mistakes_show_before_the_first_frame_is_asked_for(arguments, kind, message):
    with pytest.raises(kind, match=message):
        midline.render_sequence(BARS, **arguments)


def test_taa_warms_up_alike_whichever_frames_are_drawn(tmp_path):
    options = {"size": (40, 30), "method": "taa", "samples": 4}
    frames = list(midline.render_sequence(BARS, turntable=90, frames=range(7), **options))
    flags = ["--turntable", "90", "--size", "40x30", "--method", "taa", "--samples", "4"]
    assert_as_the_command_line(frames[5:], tmp_path, BARS, *flags, "--frames", "5..6")


def test_taa_takes_its_history_from_the_previous_renderings():
    options = {"size": (40, 30), "method": "taa", "target": (0, 0, 0), "fixed_lights": True}
    cameras = [{"eye": (frame / 4, 1, 9)} for frame in range(4)]
    made = None
    for camera in cameras:
        made = midline.render(BARS, previous=made, **camera, **options)
    [(_, last)] = midline.render_sequence(BARS, cameras=cameras, frames=[3], **options)
    assert_same_bits(made.color, last.color)
    assert not np.array_equal(made.color, midline.render(BARS, **cameras[3], **options).color)
