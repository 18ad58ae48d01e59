"""Check that unlit textures by `exact` differ from Mitsuba 3's albedo by no more than its noise.

Mitsuba draws each scene from several seeds. Their mean is the picture to match, and their spread
gives its standard error. A picture moved by a twentieth of a pixel must fail, and so must one with
trilinear textures.

Usage: check_textures.py MIDLINE SCRATCH_FOLDER
"""

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

import peers
from solids import Floats, Studio, flag, tetrahedra

ROOT = Path(__file__).resolve().parents[2]
SIZE = 48, 32
SEEDS = 8

# A right picture gives a ratio of one, give or take the error in the estimate of the noise.
MOST_RMS_RATIO = 1.15
# In units of the largest standard error of any pixel.
MOST_PEAK_RATIO = 4.0

CONTROLS = {"moved": "--jitter=0.05,0.05", "trilinear": "--texture-filter=trilinear"}


@dataclass
class Case:
    """A model whose one material is white times its texture."""

    model: Path
    texture: Path
    eye: list[float]
    target: list[float]
    fov: float


def noisy_tetrahedra(folder: Path) -> Case:
    """Faces that cross and hide each other, with about five texels across a pixel."""
    random = np.random.default_rng(5)
    texture = folder / "noise.png"
    Image.fromarray(255 * random.integers(0, 2, (32, 32, 3), dtype=np.uint8)).save(texture)
    lines = ["mtllib noisy.mtl", "usemtl noise"]
    for index, face in enumerate(tetrahedra().reshape(-1, 3, 3)):
        for (x, y, z), (u, v) in zip(face, random.integers(-64, 128, (3, 2)) / 64):
            lines += [f"v {x} {y} {z}", f"vt {u} {v}"]
        lines.append("f " + " ".join(f"{k}/{k}" for k in range(3 * index + 1, 3 * index + 4)))
    (folder / "noisy.mtl").write_text("newmtl noise\nKd 1 1 1\nmap_Kd noise.png\n")
    (folder / "noisy.obj").write_text("\n".join(lines) + "\n")
    return Case(folder / "noisy.obj", texture, [3, 2, 4], [0.1, -0.2, 0], 30)


def cases(folder: Path) -> Iterator[Case]:
    models, textures = ROOT / "scenes/models", ROOT / "scenes/textures"
    stripes = models / "stripes.obj", textures / "stripes.png"
    yield Case(*stripes, [0.25, 1.25, 1.7], [0.03, 0, -1.6], 42)
    floor = models / "checker-floor.obj", textures / "checker.png"
    yield Case(*floor, [0.3, 2, 0], [2.3, 0, -8], 45)
    yield noisy_tetrahedra(folder)


def linear_texels(path: Path) -> Floats:
    with Image.open(path) as image:
        values = np.asarray(image.convert("RGB")) / 255
    linear: Floats = np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)
    return linear


def rms(values: Floats) -> float:
    return math.sqrt(np.mean(values**2))


def faults(studio: Studio, case: Case) -> Iterator[str]:
    to_world = peers.mitsuba_look_at(case.eye, case.target, [0, 1, 0])
    texels = linear_texels(case.texture)
    pictures = peers.mitsuba_textured(
        case.model, texels, SIZE, to_world, SEEDS, fov=float(case.fov), fov_axis="y"
    )
    theirs, noise = pictures.mean(axis=0), pictures.std(axis=0, ddof=1) / math.sqrt(SEEDS)
    flags = ["--size={}x{}".format(*SIZE), "--method=exact", "--shading=unlit", "--near=0.01"]
    flags += [flag("eye", case.eye), flag("target", case.target), f"--fov={case.fov}"]

    def errors_with(*more: str) -> Floats:
        studio.render(case.model, [*flags, *more], output="albedo.npy")
        errors: Floats = np.abs(studio.load("albedo.npy")[..., :3] - theirs)
        return errors

    name, errors = case.model.stem, errors_with()
    controls = {control: rms(errors_with(more)) for control, more in CONTROLS.items()}
    print(
        f"textures: {name}: RMS difference {rms(errors):.2e}, Mitsuba's noise {rms(noise):.2e}; "
        f"largest difference {errors.max():.1e}, largest noise {noise.max():.1e}; "
        + ", ".join(f"RMS if {control} {value:.1e}" for control, value in controls.items())
    )
    if not rms(errors) <= MOST_RMS_RATIO * rms(noise):
        yield f"{name}: the RMS difference should be at most {MOST_RMS_RATIO} times the noise"
    if not errors.max() <= MOST_PEAK_RATIO * noise.max():
        yield f"{name}: no pixel should differ by over {MOST_PEAK_RATIO} times the largest noise"
    for control, value in controls.items():
        if not value > MOST_RMS_RATIO * rms(noise):
            yield f"{name}: the noise hides a picture that is {control}"


def main() -> None:
    studio = Studio(sys.argv[1], Path(sys.argv[2]))
    if found := [fault for case in cases(studio.folder) for fault in faults(studio, case)]:
        raise SystemExit("\n".join(found))


if __name__ == "__main__":
    main()
