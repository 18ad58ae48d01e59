"""`integrate` against closed forms and independent quadrature."""

import signal
import threading
from functools import cache

import numpy as np
import pytest

import midline
from quadrature import CAMERA, FILTERS, SIZE, Sheet, on_screen, rays, unit
from support import CORNERS, HALVES, SCENES, UVS, assert_same_bits

pytestmark = pytest.mark.filterwarnings("error")
sheet = cache(Sheet)


def assert_within(tolerance, values, truth):
    assert values.shape == truth.shape
    assert (abs(values - truth) / np.maximum(abs(truth), 1)).max() <= tolerance


def wall(depth=2.0, **material):
    """A square that fills the view and the reach of every filter."""
    screen = np.array(CORNERS)[:, :2] * (np.array(SIZE) + 8) - 4
    return midline.Mesh(rays(screen) * depth, HALVES, **material)


def ggx(roughness):
    def shader(points):
        sun, square = unit(np.array([0.1, 0.2, -1])), roughness**4
        n_l, n_v = points.normal @ sun, (points.normal * points.toward_eye).sum(1)
        n_h = (points.normal * unit(points.toward_eye + sun)).sum(1)
        spread = square / (n_h**2 * (square - 1) + 1) ** 2
        to_eye, to_sun = (np.sqrt(square + (1 - square) * it**2) for it in (n_v, n_l))
        return spread * n_l / (2 * (n_l * to_eye + n_v * to_sun))

    return shader


@pytest.mark.parametrize("filter", FILTERS)
def test_polynomials_of_many_channels_and_either_sign(filter):
    powers = np.random.default_rng(1).integers(0, 4, (16, 3))

    def shader(points):
        return np.prod((points.position - (0, 0, 2.5))[:, None] ** powers, axis=2) * 5

    fine = sheet(0, order=20 if filter == "cone" else 9)
    made = midline.integrate(fine.scene, shader, filter=filter, tolerance=1e-4, **CAMERA)
    assert made.values.min() < -0.1
    assert_within(1e-4, made.values, fine.image(shader, filter))
    assert_within(1e-4, made.alpha, fine.image(lambda it: it.position[:, 2] > 0, filter)[..., 0])


@pytest.mark.parametrize("cycles", [0.3, 1, 2, 2.7, 4])
@pytest.mark.parametrize("angle", [0, 0.5, np.pi / 4, np.pi / 2])
def test_a_sinusoid_is_scaled_by_the_filters_spectrum(cycles, angle):
    frequency = cycles * np.array([np.cos(angle), np.sin(angle)])
    centres = np.stack(np.meshgrid(*map(np.arange, SIZE)), axis=2) + 0.5

    def wave(screen):
        return np.cos(2 * np.pi * screen @ frequency + 0.4)[..., None]

    for filter, power in [("box", 1), ("tent", 2)]:
        made = midline.integrate(
            midline.Scene(wall()), lambda it: wave(on_screen(it.position)), filter=filter, **CAMERA
        )
        assert_within(1e-3, made.values, wave(centres) * np.sinc(frequency).prod() ** power)


@pytest.mark.parametrize("filter", FILTERS)
def test_sinusoids_on_a_sheet(filter):
    frequencies = unit(np.random.default_rng(2).normal(size=(4, 2))).T * [0.5, 1.5, 3, 4]

    def shader(points):
        return np.sin(2 * np.pi * on_screen(points.position) @ frequencies)

    made = midline.integrate(sheet(1).scene, shader, filter=filter, **CAMERA)
    assert_within(1e-3, made.values, sheet(1).image(shader, filter))


@pytest.mark.parametrize("roughness", [0.4, 0.2, 0.1])
@pytest.mark.parametrize(("seed", "filter"), [(2, "box"), (3, "box"), (2, "gaussian")])
@pytest.mark.parametrize("tolerance", [1e-3, 1e-4])
def test_ggx(roughness, seed, filter, tolerance):
    fine = sheet(seed, order=24)
    made = midline.integrate(
        fine.scene, ggx(roughness), filter=filter, tolerance=tolerance, **CAMERA
    )
    assert made.values.max() > 1
    assert_within(tolerance, made.values, fine.image(ggx(roughness), filter))


@pytest.mark.parametrize(("seed", "filter"), list(enumerate(FILTERS)))
def test_a_straight_step(seed, filter):
    normal = unit(np.random.default_rng(seed).normal(size=2))
    offset = normal @ (5.2, 3.9)

    def shader(points):
        return (on_screen(points.position) @ normal > offset) * (1 + points.position[:, 0])

    cut = Sheet(seed, cut=(normal, offset))
    made = midline.integrate(cut.scene, shader, filter=filter, tolerance=1e-4, **CAMERA)
    assert_within(1e-4, made.values, cut.image(shader, filter))


def test_a_checker_and_a_disc():
    side, radius = 1.37, 2.6

    def shader(points):
        screen = on_screen(points.position)
        disc = np.hypot(*(screen - (5.1, 4.2)).T) < radius
        return np.column_stack([(-1) ** np.floor(screen / side).sum(1), disc])

    def stripes(count):
        return np.diff(side - abs(np.arange(count + 1) % (2 * side) - side))

    made = midline.integrate(midline.Scene(wall()), shader, **CAMERA)
    assert_within(1e-3, made.values[..., 0], np.outer(*map(stripes, SIZE[::-1])))
    x = (np.arange(SIZE[0] * 4000) + 0.5) / 4000
    half = np.sqrt(np.maximum(radius**2 - (x - 5.1) ** 2, 0))
    rows = np.arange(SIZE[1])[:, None]
    chords = np.clip(4.2 + half - rows, 0, 1) - np.clip(4.2 - half - rows, 0, 1)
    assert_within(1e-3, made.values[..., 1], chords.reshape(*SIZE[::-1], -1).mean(2))


def test_a_finer_probe_finds_a_small_dot():
    def dot(points):
        return np.hypot(*(on_screen(points.position) - (2.31, 5.62)).T) < 0.05

    made = midline.integrate(midline.Scene(wall()), dot, probe_size=1 / 8, **CAMERA)
    assert made.values[5, 2, 0] == pytest.approx(np.pi * 0.05**2, abs=1e-3)


def test_pixels_that_miss_are_warned_of():
    def noise(points):
        return np.sin(1e5 * points.position[:, 0]) * np.sin(1e5 * points.position[:, 1])

    with pytest.warns(midline.MidlineWarning, match="tolerance"):
        made = midline.integrate(midline.Scene(wall()), noise, region=(0, 0, 1, 1), **CAMERA)
    assert made.estimates[0, 0] > 1e-3


def test_glass_composites_by_its_opacity():
    scene = midline.Scene([wall(2, opacity=0.25), wall(3, opacity=0.5)])
    made = midline.integrate(scene, lambda points: points.position[:, 2], **CAMERA)
    np.testing.assert_allclose(made.values, 0.25 * 2 + 0.75 * 0.5 * 3, rtol=1e-6)
    np.testing.assert_allclose(made.alpha, 0.25 + 0.75 * 0.5, rtol=1e-6)


@pytest.mark.parametrize("filter", ["box", "mitchell"])
@pytest.mark.parametrize("cutoff", [None, 0.5])
def test_midlines_own_formula_gives_exacts_picture(filter, cutoff):
    random, sun = np.random.default_rng(4), unit(np.array([0.3, -0.2, -1]))
    maps = {
        "uvs": np.array(UVS) @ [[1.1, 0.4], [-0.3, 0.9]],
        "normal_texture": random.uniform((0.3, 0.3, 0.9), (0.7, 0.7, 1), (9, 7, 3)),
        "emission_texture": random.uniform(0, 0.3, (5, 6, 3)),
        "specular_texture": random.uniform(0, 1, (8, 8, 3)),
        "shininess": 40,
    }
    texture = random.uniform(0, 1, (21, 23, 4))
    scene = midline.Scene(
        [wall(2, texture=texture, alpha_cutoff=cutoff, **maps), wall(3, color=(0.2, 0.5, 0.9))],
        lighting=midline.Lighting((0.1,) * 3, [midline.Light(toward=sun, color=(1, 1, 1))]),
    )

    def blinn(points):
        n_l = np.maximum(points.normal @ sun, 0)[:, None]
        n_h = np.maximum((points.normal * unit(points.toward_eye + sun)).sum(1), 0)
        highlight = points.specular * (n_h**points.shininess)[:, None]
        return points.emission + points.albedo * (0.1 + n_l) + highlight * n_l

    truth = midline.render(scene, method="exact", filter=filter, tolerance=1e-5, **CAMERA)
    made = midline.integrate(scene, blinn, filter=filter, **CAMERA)
    assert_within(1e-3, made.values, truth.color[..., :3])


def test_the_shader_runs_on_the_calling_thread_and_the_bits_ignore_the_thread_count():
    threads, fractions = set(), []

    def shader(points):
        threads.add(threading.get_ident())
        return points.albedo * points.normal

    scene, size = midline.Scene.open(SCENES / "crossing.toml"), (200, 150)
    one = midline.integrate(scene, shader, size=size, threads=1, progress=fractions.append)
    assert_same_bits(one.values, midline.integrate(scene, shader, size=size, threads=3).values)
    assert threads == {threading.get_ident()}
    assert fractions == sorted(fractions) and len(fractions) > 2 and fractions[-1] == 1
    part = midline.integrate(scene, shader, size=size, region=(70, 60, 50, 30))
    assert_within(2e-3, part.values, one.values[60:90, 70:120])


def test_a_curved_step_is_found_across_the_border_of_a_tile():
    """The disc reaches 0.004 into the pixels of the next tile, between their first points."""
    options = {"size": (128, 8), "ortho": 8, "eye": (64, 4, 9), "target": (64, 4, 0)}
    scene = midline.Scene(midline.Mesh(np.array(CORNERS) * 128, HALVES))
    radius, height = 3, 0.004
    centre = (64 + height - radius, 4.25)
    made = midline.integrate(
        scene,
        lambda it: np.hypot(*(it.position[:, :2] - centre).T) < radius,
        tolerance=1e-4,
        **options,
    )
    segment = 4 / 3 * height * np.sqrt(2 * radius * height)
    assert made.values[3, 64, 0] == pytest.approx(segment, abs=1e-4)


def test_an_integral_is_saved_and_scored_with_its_alpha(tmp_path):
    made = midline.integrate(sheet(0).scene, lambda it: abs(it.normal), **CAMERA)
    midline.save(tmp_path / "made.exr", made)
    saved = midline.load(tmp_path / "made.exr")
    assert_same_bits(saved, np.dstack([made.values, made.alpha]))
    assert midline.compare(made, saved).max_error == 0


def test_an_empty_view_still_has_the_shaders_channels():
    with pytest.warns(midline.MidlineWarning):
        made = midline.integrate(midline.Scene(wall(-2)), lambda it: it.uv, **CAMERA)
    assert made.values.shape == (*SIZE[::-1], 2) and not made.values.any()


@pytest.mark.parametrize(
    ("shader", "error", "words"),
    [
        (lambda it: it.normal.T, ValueError, r"must return the shape"),
        (lambda it: None, TypeError, "array of numbers"),
        (lambda it: np.random.default_rng().random(len(it)), ValueError, "random numbers"),
        (lambda it: it.interpolate(np.ones(5)), ValueError, "scene's 4 `positions`"),
        (lambda it: 1 / 0, ZeroDivisionError, "zero"),
        (lambda it: signal.raise_signal(signal.SIGINT), KeyboardInterrupt, None),
        (
            lambda it: np.where((on_screen(it.position) // 1 == (3, 5)).all(1), np.nan, 0),
            ValueError,
            r"NaN in channel 0, at pixel \(3, 5\), on face \d of object 0",
        ),
    ],
)
def test_a_faulty_shader_stops_the_run(shader, error, words, request):
    # A shell's background job starts with SIGINT ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    scene = midline.Scene(wall())
    with pytest.raises(error, match=words):
        midline.integrate(scene, shader, **CAMERA)
    assert midline.integrate(scene, lambda it: it.face >= 0, **CAMERA).values.min() == 1


def test_options_that_mean_nothing_are_refused():
    for option, error in [({"method": "abaa"}, TypeError), ({"probe_size": 0}, ValueError)]:
        with pytest.raises(error, match=next(iter(option))):
            midline.integrate(midline.Scene(wall()), lambda it: it.uv, **option)
