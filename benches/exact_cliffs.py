"""Look for views on which `exact` is slower than `ssaa --samples 64`.

  python3 benches/exact_cliffs.py views.json teapot.obj
  python3 benches/exact_cliffs.py views.json --wide

Views are named as for side_by_side.py. Each model is also seen orthographically along all six axes,
as plans and elevations are drawn. The table has the time of `exact` as a share of that of `ssaa`.
With --wide it has the time with each wide filter at 960×540, as a multiple of that with the box.
"""

import argparse
import math
from pathlib import Path
from statistics import geometric_mean

from side_by_side import build_midline, markdown, read_views, report_of

AXES = {"+x": 0, "-x": 0, "+y": 1, "-y": 1, "+z": 2, "-z": 2}
WIDE_FILTERS = "tent", "gaussian", "blackman-harris", "mitchell", "lanczos", "cone"


def along_axes(midline: str, model: str, *, is_orthographic: bool = True) -> list[list[str]]:
    """Cameras that show as much as the automatic one."""
    flags = "--method=point", "--frames=1", "--json"
    camera = report_of(midline, "bench", model, *flags)["camera"]
    target = camera["target"]
    distance = math.dist(camera["eye"], target)
    height = 2 * distance * math.tan(math.radians(camera["fov"]) / 2)
    views = []
    for name, axis in AXES.items():
        eye = list(target)
        eye[axis] += distance if name[0] == "+" else -distance
        places = [f"--{key}={x},{y},{z}" for key, (x, y, z) in (("eye", eye), ("target", target))]
        views.append([model, *places, *[f"--ortho={height}"] * is_orthographic])
    return views


def share(midline: str, view: list[str], method: str) -> float:
    def time(*flags: str) -> float:
        return float(report_of(midline, "bench", *view, *flags, "--frames=1", "--json")["min_ms"])

    return time(f"--method={method}") / time("--method=ssaa", "--samples=64")


def wide_ratios(midline: str, view: list[str]) -> dict[str, float]:
    def time(name: str, frames: int) -> float:
        flags = "--method=exact", "--size=960x540", f"--filter={name}", f"--frames={frames}"
        return float(report_of(midline, "bench", *view, *flags, "--json")["min_ms"])

    box = time("box", 7)
    return {"The box, in milliseconds": box} | {name: time(name, 3) / box for name in WIDE_FILTERS}


def main() -> None:
    parser = argparse.ArgumentParser(description="Time `exact` beside `ssaa --samples 64`.")
    parser.add_argument("views", nargs="+", type=Path, help="OBJ files, or JSON files of views")
    parser.add_argument("--method", default="exact", help="the method to time")
    parser.add_argument("--wide", action="store_true", help="time the wide filters instead")
    parser.add_argument("--midline", help="the binary; by default cargo builds it")
    arguments = parser.parse_args()
    midline = arguments.midline or build_midline()
    if arguments.wide:
        views = read_views(arguments.views)
        table = {name: wide_ratios(midline, view) for name, view in views.items()}
        rows = list(table.values())
        means = {name: geometric_mean(row[name] for row in rows) for name in rows[0]}
        print(markdown({**table, "Geometric mean": means}, ".1f"))
        return
    print("| Model | Its view |", " | ".join(AXES), "|\n|---|" + "--:|" * (len(AXES) + 1))
    for name, view in read_views(arguments.views).items():
        cameras = [view, *along_axes(midline, view[0])]
        shares = (f"{share(midline, each, arguments.method):.2f}" for each in cameras)
        print(f"| {name} |", " | ".join(shares), "|", flush=True)


if __name__ == "__main__":
    main()
