"""Measure `exact` against a refined truth, at the pixels where it is likeliest to be wrong.

  python3 benches/exact_truth.py views.json tree.obj scenes/showpiece.toml
  python3 benches/exact_truth.py views.json --only spot --size 240x135 --filter box --check

Views are named as for side_by_side.py, and must be in perspective. The pixels are those that differ
most from `ssaa`, those with the largest estimates, and some at random.

For the truth of a pixel, a camera zooms in until the pixel is 64 pixels wide. `ssaa` draws that
with the box, and the filter is applied here. A second zoom, of 61, puts the samples elsewhere: the
truth is the mean of the two, and its uncertainty is their difference. Errors and uncertainties
are shares of the value where that is over one.
"""

import argparse
import json
import math
import subprocess
import tempfile
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from side_by_side import build_midline, read_views, report_of

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

ZOOMS = 64, 61
GAUSSIAN_SIGMA = 0.5
# The side of each filter's square in pixels, and the samples of `ssaa` in a zoomed pixel.
FILTERS = {"box": (1, 256), "gaussian": (4, 64)}
# A pixel whose verdict is in doubt is drawn again with so many times the samples.
REFINEMENT = 16
CAMERA_FLAGS = "--eye", "--target", "--up", "--fov"
HEADINGS = "View", "Size", "Filter", "Worst error", "At", "Truth's uncertainty", "Warned pixels"


@dataclass
class Case:
    midline: str
    view: list[str]
    size: tuple[int, int]
    filter: str
    folder: Path

    def render(self, *flags: str) -> None:
        # The zooms are a list of cameras, whose lights the other pictures must share.
        command = [self.midline, "render", "--fixed-lights", *flags]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        if result.returncode:
            raise SystemExit(result.stderr)

    def size_flag(self) -> str:
        return "--size={}x{}".format(*self.size)

    def image(self, *flags: str) -> Floats:
        """The whole view, one pixel to a row."""
        path = self.folder / "image.npy"
        self.render(*self.view, self.size_flag(), f"--filter={self.filter}", *flags, f"-o={path}")
        return load(path).reshape(-1, 4)

    def camera(self) -> dict[str, Any]:
        flags = self.size_flag(), "--method=point", "--frames=1", "--json"
        camera = report_of(self.midline, "bench", *self.view, *flags)["camera"]
        if "fov" not in camera or "eye" not in camera:
            raise SystemExit(f"error: {self.view[0]} needs a camera with an eye and a fov")
        return dict(camera)


def load(path: Path) -> Floats:
    return np.array(np.load(path), dtype=np.float64)


def distances(colours: Floats, truth: Floats) -> Floats:
    return np.array((np.abs(colours - truth) / np.maximum(truth, 1)).max(axis=-1))


def weights(filter_name: str, zoom: int) -> Floats:
    """The filter's share of each zoomed pixel."""
    span, _ = FILTERS[filter_name]
    side, steps = span * zoom, 4
    along = (np.arange(side * steps) + 0.5) / (zoom * steps) - span / 2
    squares = along[:, None] ** 2 + along**2
    fine = np.ones_like(squares)
    if filter_name == "gaussian":
        fine = np.exp(-squares / (2 * GAUSSIAN_SIGMA**2)) * (squares < (span / 2) ** 2)
    return np.array(fine.reshape(side, steps, side, steps).sum(axis=(1, 3)) / fine.sum())


def camera_to_world(camera: dict[str, Any]) -> list[list[float]]:
    back = np.subtract(camera["eye"], camera["target"], dtype=np.float64)
    right = np.cross(camera["up"], back)
    axes = [axis / np.linalg.norm(axis) for axis in (right, np.cross(back, right), back)]
    return [*np.column_stack([*axes, camera["eye"]]).tolist(), [0, 0, 0, 1]]


def zoomed(case: Case, camera: dict[str, Any], pixels: Indices, samples: int) -> Floats:
    """Each pixel's colour by each zoom. All are frames of one sequence, to load the model once."""
    (width, height), (span, _) = case.size, FILTERS[case.filter]
    focal_length = height / 2 / math.tan(math.radians(camera["fov"]) / 2)
    # The lesser zoom leaves a margin unused.
    side = span * max(ZOOMS)
    frames = [
        {
            "transform_matrix": camera_to_world(camera),
            "fl_x": zoom * focal_length,
            "fl_y": zoom * focal_length,
            "cx": zoom * (width / 2 - pixel % width - 0.5 + span / 2),
            "cy": zoom * (height / 2 - pixel // width - 0.5 + span / 2),
        }
        for zoom, pixel in product(ZOOMS, pixels.tolist())
    ]
    with tempfile.TemporaryDirectory(dir=case.folder) as name:
        folder = Path(name)
        (folder / "zooms.json").write_text(json.dumps({"w": side, "h": side, "frames": frames}))
        case.render(
            *(flag for flag in case.view if not flag.startswith(CAMERA_FLAGS)),
            f"--cameras={folder / 'zooms.json'}",
            f"--size={side}x{side}",
            "--method=ssaa",
            "--filter=box",
            f"--samples={samples}",
            f"-o={folder / '#####.npy'}",
        )
        paths = iter(sorted(folder.glob("*.npy")))
        colours = [
            np.einsum("yx,yxc->c", shares, load(next(paths))[: len(shares), : len(shares)])
            for shares in (weights(case.filter, zoom) for zoom in ZOOMS)
            for _ in pixels
        ]
    return np.reshape(colours, (len(ZOOMS), len(pixels), 4))


def suspects(differences: Floats, estimates: Floats, count: int) -> Indices:
    """The random ones are among those that differ at all, so that none is bare background."""
    few = max(count // 4, 1)
    differing = np.flatnonzero(differences)
    if not differing.size:
        raise SystemExit("error: exact and ssaa are the same, so nothing seems to be in view")
    chosen = np.argsort(differences)[-count:], np.argsort(estimates)[-few:]
    return np.unique(np.concatenate([*chosen, np.random.default_rng(0).choice(differing, few)]))


def measure(case: Case, options: argparse.Namespace) -> tuple[list[str], list[str]]:
    """The figures of a row of the table, and what is wrong with them."""
    tolerance, path = options.tolerance, case.folder / "estimates.npy"
    exact = case.image("--method=exact", f"--tolerance={tolerance}", f"--estimates={path}")
    estimates = load(path).ravel()
    rival = options.samples or (256 if math.prod(case.size) < 500_000 else 36)
    ssaa = case.image("--method=ssaa", f"--samples={rival}")
    pixels = suspects(distances(exact, ssaa), estimates, options.pixels)

    camera, (_, samples) = case.camera(), FILTERS[case.filter]
    truths = zoomed(case, camera, pixels, samples)

    def judge() -> tuple[Floats, Floats]:
        return distances(exact[pixels], truths.mean(axis=0)), distances(truths[0], truths[1])

    errors, uncertainties = judge()
    is_close = np.abs(errors - tolerance) < 2 * uncertainties + tolerance / 4
    if (is_doubtful := is_close | (uncertainties > tolerance / 2)).any():
        truths[:, is_doubtful] = zoomed(case, camera, pixels[is_doubtful], REFINEMENT * samples)
        errors, uncertainties = judge()

    places = ["{1},{0}".format(*divmod(pixel, case.size[0])) for pixel in pixels.tolist()]
    faults = [
        f"pixel {place} is off by {error:.1e} ± {uncertainty:.1e}, estimated {estimate:.1e}"
        for place, error, uncertainty, estimate in zip(
            places, errors, uncertainties, estimates[pixels]
        )
        if not (error <= tolerance and uncertainty <= tolerance)
    ]
    figures = [f"{errors.max():.1e}", places[errors.argmax()], f"{uncertainties.max():.1e}"]
    return [*figures, str(np.count_nonzero(estimates > tolerance))], faults


def size_of(text: str) -> tuple[int, int]:
    width, height = map(int, text.split("x"))
    return width, height


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("views", nargs="+", type=Path, help="models, scene files or lists of views")
    add("--only", action="append", metavar="NAME", help="leave out the other views; may repeat")
    add("--size", action="append", type=size_of, help="may repeat [240x135 and 1920x1080]")
    add("--filter", action="append", choices=FILTERS, help="may repeat [both]")
    add("--tolerance", type=float, default=0.001, help="of exact [%(default)s]")
    add("--pixels", type=int, default=12, help="how many of those that differ most [%(default)s]")
    add("--samples", type=int, help="of the ssaa that they differ from [256, or 36 if large]")
    add(
        "--check", action="store_true", help="fail if an error or uncertainty is over the tolerance"
    )
    add("--midline", help="the binary [a release build of this checkout]")
    options = parser.parse_args()
    if options.pixels < 1:
        parser.error("--pixels must be at least 1")
    return options


def main() -> None:
    options = parse_options()
    views, midline = read_views(options.views), options.midline or build_midline()
    if unknown := set(options.only or ()) - set(views):
        raise SystemExit(f"error: no view is named {', '.join(sorted(unknown))}")
    sizes = options.size or [(240, 135), (1920, 1080)]
    print("|", " | ".join(HEADINGS), "|\n" + "|---" * len(HEADINGS) + "|")
    faults = []
    for name, size, filter_name in product(options.only or views, sizes, options.filter or FILTERS):
        with tempfile.TemporaryDirectory() as folder:
            case = Case(midline, views[name], size, filter_name, Path(folder))
            figures, found = measure(case, options)
        title = [name, "{}×{}".format(*size), filter_name]
        print("|", " | ".join([*title, *figures]), "|", flush=True)
        faults += [f"{', '.join(title)}: {fault}" for fault in found]
    if faults and options.check:
        raise SystemExit("\n".join(f"error: {fault}" for fault in faults))
    for fault in faults:
        print(fault)


if __name__ == "__main__":
    main()
