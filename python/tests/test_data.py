"""Data in files, EXR layers and cameras, read back by other libraries."""

import importlib.metadata
import json

import numpy as np
import OpenEXR
import pytest
from PIL import Image

import midline
from support import CORNERS, EVERY_OUTPUT, HALVES, SCENES, assert_same_bits, cli


@pytest.fixture(scope="module")
def made():
    return midline.render(SCENES / "crossing.toml", size=(41, 31), **EVERY_OUTPUT)


def channels(path):
    with OpenEXR.File(str(path), separate_channels=True) as file:
        return {name: channel.pixels.copy() for name, channel in file.channels().items()}


def test_data_keeps_its_numbers(made, tmp_path):
    for name in ("depth", "normals", "ids", "mattes"):
        midline.save_data(tmp_path / "a.npy", getattr(made, name))
        assert_same_bits(np.load(tmp_path / "a.npy"), getattr(made, name))
    midline.save_data(tmp_path / "a.exr", made.depth)
    assert_same_bits(channels(tmp_path / "a.exr")["Y"], made.depth)
    for array, scale, expected in [
        (made.depth, 1000, np.rint(made.depth.astype(float) * 1000)),
        (made.ids[..., 1] + 300, None, made.ids[..., 1] + 300),
        (made.depth > 0, None, (made.depth > 0) * 255),
        (made.to_srgb8()[..., :3], None, made.to_srgb8()[..., :3]),
    ]:
        midline.save_data(tmp_path / "a.png", array, scale=scale)
        np.testing.assert_array_equal(Image.open(tmp_path / "a.png"), expected)


def test_data_that_does_not_fit_is_refused(made, tmp_path):
    for name, array, scale, message in [
        ("a.png", made.depth, None, "need a `scale`"),
        ("a.png", made.depth, 1e6, "holds 0 to 65535"),
        ("a.png", made.depth * np.nan, 1, "holds 0 to 65535"),
        ("a.png", made.ids, None, "runs from -1"),
        ("a.png", np.zeros((2, 2, 5), int), None, "four channels"),
        ("a.npy", np.full((2, 2), 2**31), None, "this file holds"),
        ("a.jpg", made.depth, None, "data must be"),
    ]:
        with pytest.raises(ValueError, match=message):
            midline.save_data(tmp_path / name, array, scale=scale)
    assert not list(tmp_path.iterdir())


def test_saving_data_as_colours_warns(made, tmp_path):
    for array in (made.depth, made.depth > 0, made.ids[..., 0] + 1, made.normals):
        with pytest.warns(midline.MidlineWarning, match="save_data"):
            midline.save(tmp_path / "a.png", array)
    midline.save(tmp_path / "a.png", made.color[..., 1].clip(0, 1))


def test_an_exr_of_a_rendering_keeps_every_array(made, tmp_path):
    midline.save(tmp_path / "a.exr", made)
    found = channels(tmp_path / "a.exr")
    assert_same_bits(found["Z"], made.depth)
    assert_same_bits(found["N.Y"], made.normals[..., 1])
    assert_same_bits(found["face"].view(np.int32), made.ids[..., 1])
    assert_same_bits(found["matte.0000"], made.mattes[..., 0])
    assert_same_bits(midline.load(tmp_path / "a.exr"), made.color)


def test_a_part_of_an_exr_is_chosen_or_named(tmp_path):
    path, grey = tmp_path / "parts.exr", np.full((8, 8, 3), 0.25, np.float16)
    parts = [OpenEXR.Part({}, {"RGB": grey * k}, name) for k, name in [(1, "diffuse"), (2, "rgba")]]
    OpenEXR.File(parts).write(str(path))
    with pytest.warns(midline.MidlineWarning, match="reading `rgba` of its layers `diffuse`"):
        assert midline.load(path)[3, 3].tolist() == [0.5, 0.5, 0.5, 1]
    assert midline.load(path, layer="diffuse")[3, 3, 0] == 0.25
    with pytest.raises(ValueError, match="no layer `gloss`, but `diffuse`, `rgba`"):
        midline.load(path, layer="gloss")
    flags = ["--reference-layer=rgba", "--test-layer=diffuse", "--json"]
    assert json.loads(cli("compare", path, path, *flags))["max_error"] == 0.25


def test_other_primaries_are_warned_of(tmp_path):
    path, pixels = tmp_path / "a.exr", {"RGB": np.ones((2, 2, 3), np.float32)}
    srgb = (0.64, 0.33, 0.3, 0.6, 0.15, 0.06, 0.3127, 0.329)
    OpenEXR.File({"chromaticities": srgb}, dict(pixels)).write(str(path))
    midline.load(path)
    acescg = (0.713, 0.293, 0.165, 0.83, 0.128, 0.044, 0.32168, 0.33767)
    OpenEXR.File({"chromaticities": acescg}, dict(pixels)).write(str(path))
    with pytest.warns(midline.MidlineWarning, match="primaries"):
        midline.load(path)


@pytest.mark.parametrize("lens", [{}, {"ortho": 3}, {"jitter": (0.3, -0.2)}])
def test_the_automatic_camera_comes_back_and_draws_the_same(lens, tmp_path):
    scene = midline.Scene(midline.Mesh([*CORNERS[:3], [0, 1, 0.5]], HALVES))
    options = {"method": "exact", "shading": "unlit"}
    first = midline.render(scene, size=(40, 30), **options, **lens)
    camera = first.camera
    matrices = {"camera_to_world": camera.camera_to_world, "projection": camera.projection}
    again = [midline.render(scene, size=camera.size, **options, **matrices)]
    if "ortho" not in lens:
        pinhole = {"world_to_camera": camera.world_to_camera, "intrinsics": camera.intrinsics}
        again.append(midline.render(scene, size=camera.size, **options, **pinhole))
    midline.save_transforms(tmp_path / "list.json", {"a.png": camera})
    again += dict(
        midline.render_sequence(scene, cameras=tmp_path / "list.json", **options)
    ).values()
    assert first.color[..., 0].sum() > 20
    for other in again:
        np.testing.assert_allclose(other.color, first.color, atol=1e-5)


def test_the_wheel_carries_its_licences_and_description():
    wheel = importlib.metadata.distribution("midline")
    assert "import midline" in wheel.read_text("METADATA")
    for name in ("LICENSE-MIT", "LICENSE-APACHE"):
        assert wheel.read_text(f"licenses/{name}") == (SCENES.parent / name).read_text()
