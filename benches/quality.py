"""Score methods against `exact` on many views at once.

  python3 benches/quality.py views.json tree.obj scenes/showpiece.toml
  python3 benches/quality.py views.json --size 64x36 --method abaa --method "msaa --samples 16"
  python3 benches/quality.py views.json --crawl
  python3 benches/quality.py views.json --all-round --size 317x181

Views are named as for side_by_side.py. The tables have the PSNR in dB and the error of the worst
pixel, in linear light. With --crawl they have the crawl that `midline report` gives, in thousandths.
With --all-round each model is seen from the automatic camera, and along six axes in both projections.
"""

import argparse
import shlex
import tempfile
from pathlib import Path
from statistics import fmean

from exact_cliffs import along_axes
from side_by_side import Table, build_midline, markdown, read_views, report_of, run

METHODS = [
    "abaa",
    "abaa --texture-filter trilinear",
    "msaa --samples 4",
    "msaa --samples 16",
    "ssaa --samples 4",
    "ssaa --samples 16",
]
REPORT_ROWS = "abaa 32", "msaa 4", "msaa 16", "ssaa 16"


def scores(midline: str, view: list[str], methods: list[str]) -> dict[str, tuple[float, float]]:
    """The PSNR and the worst pixel of each method."""
    with tempfile.TemporaryDirectory() as folder:
        truth, image = f"{folder}/truth.exr", f"{folder}/image.exr"
        run(midline, "render", *view, "--method=exact", "-o", truth)
        found = {}
        for method in methods:
            run(midline, "render", *view, "--method", *shlex.split(method), "-o", image)
            report = report_of(midline, "compare", truth, image, "--json")
            found[method] = (report["psnr"] or float("inf"), report["max_error"])
    return found


def crawl(midline: str, view: list[str]) -> dict[str, float]:
    rows = report_of(midline, "report", *view, "--json")["rows"]
    return {row["name"]: 1000 * row["crawl"] for row in rows if row["name"] in REPORT_ROWS}


def all_round(midline: str, model: str) -> list[list[str]]:
    in_perspective = along_axes(midline, model, is_orthographic=False)
    return [[model], *along_axes(midline, model), *in_perspective]


def show(title: str, table: Table, number_format: str) -> None:
    rows = list(table.values())
    means = {method: fmean(row[method] for row in rows) for method in rows[0]}
    print(f"{title}:\n\n{markdown({**table, 'Mean': means}, number_format)}\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Score methods against `exact` on many views.")
    add = parser.add_argument
    add("views", nargs="+", type=Path, help="models, scene files or lists of views")
    add("--size", action="append", help="may repeat [480x270]")
    add("--method", action="append", help="a method and its flags; may repeat")
    add("--crawl", action="store_true", help="score crawl instead")
    add("--all-round", action="store_true", help="use thirteen other cameras for each model")
    add("--midline", help="the binary [a release build of this checkout]")
    options = parser.parse_args()
    views, midline = read_views(options.views), options.midline or build_midline()
    if options.all_round:
        cameras = {name: all_round(midline, view[0]) for name, view in views.items()}
        views = {f"{name} {k}": it for name, own in cameras.items() for k, it in enumerate(own)}
    for size in options.size or ["480x270"]:
        sized = {name: [*view, f"--size={size}"] for name, view in views.items()}
        if options.crawl:
            show(
                f"Crawl at {size}", {name: crawl(midline, it) for name, it in sized.items()}, ".2f"
            )
            continue
        found = {name: scores(midline, it, options.method or METHODS) for name, it in sized.items()}
        for place, title, number_format in (0, "PSNR", ".1f"), (1, "Worst pixel", ".2f"):
            table = {
                name: {method: pair[place] for method, pair in row.items()}
                for name, row in found.items()
            }
            show(f"{title} at {size}", table, number_format)


if __name__ == "__main__":
    main()
