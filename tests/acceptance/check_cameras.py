"""Check midline's cameras against llvmpipe, OpenCV, pycolmap and Mitsuba 3.

Every figure must be within its limit, and beyond it once midline's picture is moved by half a
pixel, either across or down.

Usage: check_cameras.py MIDLINE SCRATCH_FOLDER
"""

import json
import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

import peers
from solids import Floats, Studio, flag, tetrahedra, write_model

# They have no types that strict mypy can use.
cv2 = import_module("cv2")
pycolmap = import_module("pycolmap")

LIMITS = {
    # llvmpipe rounds corners to 1/256 of a pixel, which moves a few edges past a pixel's centre.
    "share of pixels with another face": 2e-4,
    "largest relative error of depth": 2e-4,
    "largest distance in pixels": 0.01,
    # Mitsuba's 32 x 32 strata leave noise in the pixels that an edge crosses.
    "largest error of colour": 0.02,
    "RMS error of colour": 1e-3,
}

OPENGL_FROM_OPENCV = np.diag([1.0, -1, -1, 1])
OPENGL_FROM_MITSUBA = np.diag([-1.0, 1, -1, 1])

# A camera about five units from the origin, in OpenCV's terms.
RVEC = np.array([2.6, 0.5, -0.7])
TVEC = np.array([0.2, -0.1, 5.0])
OPENCV_VIEW = np.vstack([np.column_stack([cv2.Rodrigues(RVEC)[0], TVEC]), [0, 0, 0, 1]])
OPENGL_VIEW = OPENGL_FROM_OPENCV @ OPENCV_VIEW


@dataclass
class Case:
    name: str
    flags: list[str]
    # Draws with the given flags, and measures the result against the peer's.
    measure: Callable[[list[str]], dict[str, float]]
    jitter: tuple[float, float] = (0, 0)


def size_flag(size: tuple[int, int]) -> str:
    return "--size={}x{}".format(*size)


def camera_list(path: Path, **keys: float) -> list[str]:
    """Flags for the second camera of a new transforms.json. The first looks elsewhere."""
    poses = np.eye(4), np.linalg.inv(OPENGL_VIEW)
    frames = [{"transform_matrix": pose.tolist()} for pose in poses]
    path.write_text(json.dumps({**keys, "frames": frames}))
    return [f"--cameras={path}", "--frames=1"]


def draw(studio: Studio, model: Path, flags: list[str], *outputs: str) -> list[Floats]:
    """The colour, and then the outputs named."""
    is_sequence = "--frames=1" in flags
    names = {name: f"{name}-{'#' if is_sequence else 1}.npy" for name in ("output", *outputs)}
    studio.render(model, flags, **names)
    return [studio.load(f"{name}-1.npy") for name in names]


def gl_projection(left: float, right: float, low: float, high: float, ortho: bool) -> Floats:
    """glFrustum or glOrtho, with a near plane that cuts the tetrahedra."""
    near, far = 4.2, 20.0
    width, height, length = right - left, high - low, far - near
    x, y, z = (right + left) / width, (high + low) / height, (far + near) / length
    if ortho:
        rows = [[2 / width, 0, 0, -x], [0, 2 / height, 0, -y], [0, 0, -2 / length, -z]]
        return np.array([*rows, [0, 0, 0, 1]])
    rows = [[2 * near / width, 0, x, 0], [0, 2 * near / height, y, 0]]
    return np.array([*rows, [0, 0, -z, -2 * far * near / length], [0, 0, -1, 0]])


def llvmpipe_cases(studio: Studio, model: Path) -> Iterator[Case]:
    size = width, height = 321, 240

    def measure(faces: Floats, depth: Floats, flags: list[str]) -> dict[str, float]:
        _, ids, our_depth = draw(studio, model, flags, "ids", "depth")
        is_same = ids[..., 1] == faces
        errors = np.abs(our_depth / depth - 1)[is_same & (faces >= 0)]
        return {
            "share of pixels with another face": 1 - float(is_same.mean()),
            "largest relative error of depth": float(errors.max()),
        }

    for name, ortho in (("off-centre frustum", False), ("off-centre orthographic", True)):
        projection = gl_projection(-1.6, 2.3, -1.7, 1.1, ortho)
        flags = [size_flag(size), flag("world-to-camera", OPENGL_VIEW)]
        flags.append(flag("projection", projection))
        for dx, dy in ((0, 0), (0.3, -0.4)):
            shift = np.eye(4)
            shift[:2, 3] = 2 * dx / width, -2 * dy / height
            theirs = peers.llvmpipe(tetrahedra(), size, OPENGL_VIEW, shift @ projection)
            title = f"llvmpipe, {name}{', jitter' if dx else ''}"
            yield Case(title, flags, partial(measure, *theirs), (dx, dy))


def opencv_cases(studio: Studio) -> Iterator[Case]:
    """Squares that face the camera and span whole pixels, so a matte's centroid is their centre."""
    size = width, height = 320, 240
    fx, fy, cx, cy = 301.5, 287.25, 171.3, 108.9
    random = np.random.default_rng(3)
    slopes = np.mgrid[-0.5:0.42:6j, -0.32:0.4:5j].reshape(2, -1).T
    slopes += random.uniform(-0.02, 0.02, slopes.shape)
    square = 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / [fx, fy]
    rays = np.insert(slopes[:, None] + square, 2, 1, axis=2)
    corners = (rays * random.uniform(1, 50, (len(rays), 1, 1)) - TVEC) @ OPENCV_VIEW[:3, :3]
    model = write_model(studio.folder / "squares.obj", corners[:, None])
    matrix = np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1]])
    theirs = cv2.projectPoints(corners.mean(axis=1), RVEC, TVEC, matrix, None)[0].reshape(-1, 2)

    def measure(flags: list[str], theirs: Floats = theirs) -> dict[str, float]:
        _, mattes = draw(studio, model, flags, "mattes")
        moments = np.einsum("ayx,yxn->na", np.mgrid[:height, :width][::-1], mattes)
        ours = moments / mattes.sum(axis=(0, 1))[:, None]
        return {"largest distance in pixels": float(np.linalg.norm(ours - theirs, axis=1).max())}

    flags = [size_flag(size), flag("world-to-camera", OPENCV_VIEW), "--convention=opencv"]
    yield Case("OpenCV, intrinsics", [*flags, flag("intrinsics", [fx, fy, cx, cy])], measure)
    keys = {"w": width, "h": height, "fl_x": fx, "fl_y": fy, "cx": cx + 0.5, "cy": cy + 0.5}
    yield Case("OpenCV, camera list", camera_list(studio.folder / "pixels.json", **keys), measure)
    image = colmap_model(studio.folder, size, [fx, fy, cx + 0.5, cy + 0.5])
    # COLMAP's pixel centres are at halves.
    projected = np.array([image.project_point(at) for at in corners.mean(axis=1)]) - 0.5
    flags = [f"--cameras={studio.folder / 'images.txt'}", "--frames=1"]
    yield Case("pycolmap, text model", flags, partial(measure, theirs=projected))


def colmap_model(folder: Path, size: tuple[int, int], lens: list[float]) -> Any:
    """Has pycolmap write two images of two sizes, and returns the one that is second by name."""
    model = pycolmap.Reconstruction()
    for number, name, (width, height), view in [
        (1, "b.png", size, OPENCV_VIEW),
        (2, "a.png", (90, 70), np.eye(4)),
    ]:
        camera = pycolmap.Camera(
            camera_id=number, model="PINHOLE", width=width, height=height, params=lens
        )
        model.add_camera_with_trivial_rig(camera)
        image = pycolmap.Image(name=name, camera_id=number, image_id=number)
        model.add_image_with_trivial_frame(image, pycolmap.Rigid3d(view[:3]))
    model.write_text(str(folder))
    return model.images[1]


def mitsuba_cases(studio: Studio, model: Path) -> Iterator[Case]:
    size = 64, 47
    common = [size_flag(size), "--method=exact", "--shading=unlit"]

    def measure(theirs: Floats, flags: list[str]) -> dict[str, float]:
        errors = draw(studio, model, flags)[0][..., :3] - theirs
        return {
            "largest error of colour": float(np.abs(errors).max()),
            "RMS error of colour": math.sqrt(np.mean(errors**2)),
        }

    eye, target, up = [3.0, 2.0, 4.0], [0.1, -0.2, 0.0], [0.2, 1.0, 0.0]
    to_world = peers.mitsuba_look_at(eye, target, up)
    theirs = peers.mitsuba_albedo(tetrahedra(), size, to_world, fov=38.0, fov_axis="y")
    flags = [flag("eye", eye), flag("target", target), flag("up", up), "--fov=38"]
    yield Case("Mitsuba, look-at", [*common, *flags], partial(measure, theirs))

    to_world = np.linalg.inv(OPENGL_VIEW) @ OPENGL_FROM_MITSUBA
    theirs = peers.mitsuba_albedo(tetrahedra(), size, to_world, fov=50.0, fov_axis="x")
    flags = camera_list(studio.folder / "angle.json", camera_angle_x=math.radians(50))
    yield Case("Mitsuba, camera list", [*common, *flags], partial(measure, theirs))


def faults(case: Case) -> Iterator[str]:
    aligned, across, down = (
        case.measure([*case.flags, flag("jitter", np.add(case.jitter, shift))])
        for shift in ((0, 0), (0.5, 0), (0, 0.5))
    )
    for name, value in aligned.items():
        shifted = min(across[name], down[name])
        print(f"cameras: {case.name}: {name} {value:.1e}; half a pixel off, {shifted:.1e}")
        if not value <= LIMITS[name]:
            yield f"{case.name}: the {name} should be at most {LIMITS[name]}"
        if not shifted > LIMITS[name]:
            yield f"{case.name}: the {name} misses a shift of half a pixel"


def main() -> None:
    studio = Studio(sys.argv[1], Path(sys.argv[2]))
    model = write_model(studio.folder / "tetrahedra.obj", tetrahedra())
    cases = [*llvmpipe_cases(studio, model), *opencv_cases(studio), *mitsuba_cases(studio, model)]
    if found := [fault for case in cases for fault in faults(case)]:
        raise SystemExit("\n".join(found))


if __name__ == "__main__":
    main()
