"""Count the pixels inside a model through which a wall behind it shows.

  python3 benches/seams.py views.json --only spot bunny igea

Views are named as for side_by_side.py. Each is an OBJ, in perspective. The wall is drawn first. A
pixel is inner if `exact` finds it wholly covered by the model, and leaks if the wall has over 1/1000
of it. Each leak is then put in a class, from the model's own geometry:

  outline    an outline of the model shows in the pixel, with another part of the model behind it
  hidden     the pixel holds outlines, but none shows
  seam       it holds no outline at all
"""

import argparse
import json
import tempfile
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from side_by_side import build_midline, read_views, run

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

LEAST_LEAK = 1e-3
CLASSES = ("outline", "hidden", "seam")


def read_obj(path: str) -> tuple[Floats, Indices]:
    """The positions, with equal ones welded, and a fan of triangles for each face."""
    positions: list[list[float]] = []
    triangles: list[list[int]] = []
    for line in Path(path).read_text(errors="replace").splitlines():
        if line.startswith("v "):
            positions.append([float(word) for word in line.split()[1:4]])
        elif line.startswith("f "):
            numbers = [int(word.split("/")[0]) for word in line.split()[1:]]
            first, *rest = [n - 1 if n > 0 else n + len(positions) for n in numbers]
            triangles += [[first, b, c] for b, c in pairwise(rest)]
    welded, index = np.unique(positions, axis=0, return_inverse=True)
    return welded, index.ravel()[np.array(triangles)]


def cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def boxes_of(shapes: Floats) -> Floats:
    """Four rows: each shape's least x and y, and its greatest."""
    return np.array([*shapes.min(axis=1).T[:2], *shapes.max(axis=1).T[:2]])


def reaching(boxes: Floats, pixel: Indices) -> Indices:
    (left, top, right, bottom), (x, y) = boxes, pixel
    return np.flatnonzero((left <= x + 1) & (top <= y + 1) & (right >= x) & (bottom >= y))


class Projected:
    """A model on the screen, as x and y in pixels and 1/z."""

    def __init__(self, screen: Floats, triangles: Indices) -> None:
        self.corners = screen[triangles]
        ends = np.sort(np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=-1), axis=-1)
        ends, tips = ends.reshape(-1, 2), np.roll(triangles, -2, axis=1).ravel()
        start = screen[ends[:, 0]]
        sides = np.sign(cross(screen[ends[:, 1]] - start, screen[tips] - start))
        # An edge is an outline unless as many faces lie on its left as on its right.
        keys, index = np.unique(ends[:, 0] * len(screen) + ends[:, 1], return_inverse=True)
        keys = keys[np.bincount(index, sides) != 0]
        self.outlines = screen[np.stack(np.divmod(keys, len(screen)), axis=-1)]
        self.boxes, self.outline_boxes = boxes_of(self.corners), boxes_of(self.outlines)

    def classify(self, pixel: Indices) -> str:
        start, end = self.outlines[reaching(self.outline_boxes, pixel)].transpose(1, 0, 2)
        times = np.stack([(pixel + side - start[:, :2]) / (end - start)[:, :2] for side in (0, 1)])
        enter, leave = times.min(0).max(1).clip(0, None), times.max(0).min(1).clip(None, 1)
        crosses = enter < leave
        if not crosses.any():
            return "seam"
        along = np.linspace(enter, leave, 9)[[1, 4, 7], :, None]
        points = (start + along * (end - start))[:, crosses].reshape(-1, 1, 1, 3)
        spokes = self.corners[reaching(self.boxes, pixel)] - points
        weights = cross(np.roll(spokes, -1, axis=2), np.roll(spokes, -2, axis=2))
        weights /= weights.sum(axis=2, keepdims=True)
        leads = (weights * spokes[..., 2]).sum(axis=2) / points[..., 0, 2]
        is_hidden = ((weights > 1e-9).all(axis=2) & (leads > 1e-7)).any(axis=1)
        return "hidden" if is_hidden.all() else "outline"


class Case:
    """One view, with a wall behind it."""

    def __init__(self, midline: str, view: list[str], size: str, folder: Path) -> None:
        model, *flags = view
        self.command = [midline, "render", *flags, f"--size={size}", "--shading=unlit"]
        self.folder, self.model = folder, Path(model).resolve()
        cameras = folder / "cameras.json"
        exact = ["--method=exact", "--tolerance=0.1", f"--write-cameras={cameras}"]
        self.inner = self.draw(self.model, "--background=transparent", *exact)[..., 3] > 1 - 1e-6
        [camera] = json.loads(cameras.read_text())["frames"]
        to_camera, lens = np.array(camera["world_to_camera"]), np.array(camera["projection_matrix"])
        positions, triangles = read_obj(model)
        clip = np.pad(positions, ((0, 0), (0, 1)), constant_values=1) @ (lens @ to_camera).T
        (height, width), (x, y, _, w) = self.inner.shape, clip.T
        screen = np.stack([(1 + x / w) * width / 2, (1 - y / w) * height / 2, 1 / w], axis=-1)
        self.projected = Projected(screen, triangles)
        wall = 1.2 * w.max() * np.array([[-20, -9, -1], [20, -9, -1], [0, 20, -1]])
        self.wall = (wall - to_camera[:3, 3]) @ to_camera[:3, :3]

    def draw(self, scene: Path, *flags: str) -> Floats:
        run(*self.command, str(scene), *flags, f"-o={self.folder / 'image.npy'}")
        return np.asarray(np.load(self.folder / "image.npy"), dtype=np.float64)

    def before_wall(self, method: str, grey: int) -> Floats:
        vertices = "".join(f"v {x} {y} {z} {grey} {grey} {grey}\n" for x, y, z in self.wall)
        (self.folder / "wall.obj").write_text(vertices + "f 1 2 3\n")
        objects = (f"[[object]]\nfile = {json.dumps(it)}\n" for it in ("wall.obj", str(self.model)))
        (self.folder / "scene.toml").write_text("version = 1\n" + "".join(objects))
        return self.draw(self.folder / "scene.toml", f"--method={method}")[..., 0]

    def leaks(self, method: str) -> Indices:
        """The column and row of each."""
        weights = self.before_wall(method, 1) - self.before_wall(method, 0)
        return np.argwhere(self.inner & (weights > LEAST_LEAK))[:, ::-1]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("views", nargs="+", type=Path)
    parser.add_argument("--only", nargs="+", metavar="NAME")
    parser.add_argument("--methods", nargs="+", default=["evans", "abaa-blend"])
    parser.add_argument("--size", default="1920x1080")
    parser.add_argument("--midline", help="the program, in place of a release build")
    options = parser.parse_args()
    midline = options.midline or build_midline()
    np.seterr(divide="ignore", invalid="ignore")
    print("| View | Inner pixels | Method | Leaks |", " | ".join(CLASSES), "|")
    for name, view in read_views(options.views).items():
        if options.only and name not in options.only:
            continue
        with tempfile.TemporaryDirectory() as folder:
            case = Case(midline, view, options.size, Path(folder))
            for method in options.methods:
                counts = Counter(map(case.projected.classify, case.leaks(method)))
                row = [
                    name,
                    case.inner.sum(),
                    method,
                    counts.total(),
                    *(counts[c] for c in CLASSES),
                ]
                print("|", " | ".join(map(str, row)), "|", flush=True)


if __name__ == "__main__":
    main()
