"""Time midline beside another build of it or Mesa's llvmpipe, or check that the pictures agree.

  python3 benches/side_by_side.py views.json --against old/midline --size 256x256 --size 1920x1080
  python3 benches/side_by_side.py bunny.obj sponza.obj --method abaa --method "msaa --samples 8"
  python3 benches/side_by_side.py views.json --check

The two renderers take turns, and each one's time is its least frame of all rounds. The spread of a
ratio is the most that it changes when any one round is left out.

An OBJ file is seen from midline's automatic camera. A JSON file names views, as
{"name": ["path/from/that/file.obj", "--eye=1,2,3", ...]}. Both renderers get the same camera.
See llvmpipe.py for what it needs installed.
"""

import argparse
import itertools
import json
import math
import os
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
from PIL import Image

BENCHES = Path(__file__).resolve().parent
LEAST_PSNR = 33.0

Command = tuple[str, ...]

# Milliseconds, or a ratio, for each view and then each column.
Table = dict[str, dict[str, float]]


@dataclass
class Renderers:
    """The command that starts each."""

    midline: list[str]
    peer: list[str]
    peer_is_midline: bool


def run(*command: str) -> str:
    try:
        return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError) as error:
        raise SystemExit(f"error: {error}") from None


def report_of(*command: str) -> dict[str, Any]:
    return dict(json.loads(run(*command).splitlines()[-1]))


def build_midline() -> str:
    manifest = f"--manifest-path={BENCHES.parent / 'Cargo.toml'}"
    build = run("cargo", "build", "--release", "--message-format=json-render-diagnostics", manifest)
    executables = (json.loads(line).get("executable") for line in build.splitlines())
    return str(next(filter(None, executables)))


def read_views(paths: list[Path]) -> dict[str, list[str]]:
    """The model and flags of each view, by name."""
    views: dict[str, list[str]] = {}
    for path in paths:
        listed = {path.stem: [path.name]}
        if path.suffix == ".json":
            try:
                listed = json.loads(path.read_text())
            except (OSError, ValueError) as error:
                raise SystemExit(f"error: cannot read {path}: {error}") from None
        for name, (model, *flags) in listed.items():
            views[f"{name} ({path})" if name in views else name] = [
                str(path.parent / model),
                *flags,
            ]
    return views


def with_whole_camera(view: list[str], renderers: Renderers) -> list[str]:
    """Spell out what midline would choose, since the peer's defaults are not the same."""
    report = report_of(*renderers.midline, "bench", *view, "--method=point", "--frames=1", "--json")
    camera = report["camera"]
    if "fov" not in camera:
        raise SystemExit(f"error: the peer has no orthographic camera: {shlex.join(view)}")
    # midline's own near plane is too near for a 24-bit depth buffer.
    camera["near"] = 0.02 * math.dist(camera["eye"], camera["target"])
    flags = [
        f"--{name}={','.join(map(str, value)) if isinstance(value, list) else value}"
        for name, value in camera.items()
    ]
    # The view's own flags come last, and so win.
    return [*flags, *view]


def psnr_of_unlit_points(view: list[str], renderers: Renderers) -> float:
    commands = [
        [*renderers.midline, "render", *view, "--method=point", "--texture-filter=trilinear"],
        [*renderers.peer, *view, "--samples=1", "--frames=1"],
    ]
    pictures = []
    for command in commands:
        with tempfile.TemporaryDirectory() as folder:
            path = f"{folder}/picture.png"
            run(*command, "--shading=unlit", "-o", path)
            with Image.open(path) as image:
                pictures.append(np.asarray(image.convert("RGB")) / 255)
    ours, theirs = pictures
    if not theirs.any():
        raise SystemExit(f"error: nothing shows, so nothing is checked: {shlex.join(view)}")
    squared_error = np.mean((ours - theirs) ** 2)
    return -10 * math.log10(squared_error) if squared_error else math.inf


def check(views: dict[str, list[str]], renderers: Renderers) -> None:
    scores = {name: psnr_of_unlit_points(view, renderers) for name, view in views.items()}
    print(markdown({name: {"PSNR, dB": psnr} for name, psnr in scores.items()}, ".1f"))
    if failed := [name for name, psnr in scores.items() if psnr < LEAST_PSNR]:
        raise SystemExit(f"error: under {LEAST_PSNR:g} dB: {', '.join(failed)}")


def check_bits(views: dict[str, list[str]], methods: list[str], renderers: Renderers) -> None:
    differing = []
    for (name, view), method in itertools.product(views.items(), methods):
        images = []
        for program in (renderers.midline, renderers.peer):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "picture.npy")
                run(*program, "render", *view, "--method", *shlex.split(method), "-o", str(path))
                images.append(path.read_bytes())
        if images[0] != images[1]:
            differing.append(f"{method} on {name}")
    if differing:
        raise SystemExit(f"error: other bits from {', '.join(differing)}")
    print(f"The same bits from {len(methods)} methods on {len(views)} views")


def pair_of(view: list[str], method: str, renderers: Renderers) -> tuple[Command, Command]:
    """Our command and the rival's. llvmpipe takes 4 samples, or one against `point`."""
    bench = ("bench", *view, "--method", *shlex.split(method), "--json")
    samples = 1 if method.split()[0] == "point" else 4
    theirs = bench if renderers.peer_is_midline else (*view, f"--samples={samples}")
    return (*renderers.midline, *bench), (*renderers.peer, *theirs)


def least_frames(commands: list[Command], rounds: int) -> dict[Command, list[float]]:
    """Each command's least frame in each round. The order is reversed in every other round."""
    times: dict[Command, list[float]] = {command: [] for command in commands}
    for turn in range(rounds):
        print(f"round {turn + 1} of {rounds}", file=sys.stderr)
        for command in list(times)[:: -1 if turn % 2 else 1]:
            times[command].append(report_of(*command)["min_ms"])
    return times


def ratio_of(pairs: list[tuple[list[float], list[float]]]) -> tuple[float, float]:
    """The geometric mean of the rival's least frame over ours, and its spread."""

    def without(turn: int | None) -> float:
        def least(times: list[float]) -> float:
            return min(time for index, time in enumerate(times) if index != turn)

        return geometric_mean(least(theirs) / least(ours) for ours, theirs in pairs)

    ratio = without(None)
    return ratio, max(abs(without(turn) - ratio) for turn in range(len(pairs[0][0])))


def markdown(table: Mapping[str, Mapping[str, float | str]], number_format: str) -> str:
    """One column for each view."""
    rows = [["", *table], ["---", *["---:"] * len(table)]]
    for label in next(iter(table.values())):
        rows.append([label, *(format(cells[label], number_format) for cells in table.values())])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def race(views: dict[str, list[str]], methods: list[str], renderers: Renderers, rounds: int) -> Any:
    """Prints the tables, and returns their numbers."""
    commands = {
        (name, method): pair_of(view, method, renderers)
        for (name, view), method in itertools.product(views.items(), methods)
    }
    times = least_frames([command for pair in commands.values() for command in pair], rounds)
    least: Table = {}
    ratios: dict[str, dict[str, tuple[float, float]]] = {}
    for column, names in [*((name, [name]) for name in views), ("geometric mean", list(views))]:
        least[column], ratios[column] = {}, {}
        for method in methods:
            chosen = (commands[name, method] for name in names)
            pairs = [(times[ours], times[theirs]) for ours, theirs in chosen]
            for side, label in enumerate([method, f"its rival ({method})"]):
                least[column][label] = geometric_mean(min(pair[side]) for pair in pairs)
            ratios[column][method] = ratio_of(pairs)
    shown = {
        column: {method: f"{ratio:.2f} ± {spread:.2f}" for method, (ratio, spread) in cells.items()}
        for column, cells in ratios.items()
    }
    print(f"\nLeast milliseconds a frame:\n\n{markdown(least, '.2f')}")
    print(f"\nTimes as fast as the rival:\n\n{markdown(shown, '')}")
    return {"min_ms": least, "speed_up_and_spread": ratios}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("inputs", nargs="+", type=Path, metavar="FILE", help="OBJ files, or JSON files of views")
    add("--method", action="append", help="a method and any flags; repeat for more than one")
    add("--size", action="append", metavar="WxH", help="repeat for more (default: 1920x1080)")
    add("--frames", type=int, default=5, help="of each run")
    add("--rounds", type=int, default=16, choices=range(2, 100), metavar="N", help="runs of each")
    add("--threads", type=int, help="of both (default: 1 with --against, or else every core)")
    add("--json", type=Path, metavar="FILE", help="also write the timings here")
    add("--check", action="store_true", help="compare pictures: bit for bit with --against")
    add("--midline", metavar="PATH", help="the binary (default: build this checkout's)")
    add("--against", metavar="PATH", help="another midline binary, in place of llvmpipe")
    add("--peer", metavar="PATH", default=str(BENCHES / "llvmpipe.py"), help="llvmpipe's script")
    flags = parser.parse_args()

    listed, methods = read_views(flags.inputs), flags.method or ["point", "abaa", "msaa"]
    if not listed:
        parser.error("there is no view to draw")
    if threads := flags.threads or (flags.against and not flags.check and 1):
        os.environ["RAYON_NUM_THREADS"] = os.environ["LP_NUM_THREADS"] = str(threads)
    # The path is spelled apart from ours, so that one binary can run against itself.
    peer = [os.path.join(".", os.path.relpath(flags.against))] if flags.against else []
    ours = [os.path.abspath(flags.midline) if flags.midline else build_midline()]
    renderers = Renderers(ours, peer or [sys.executable, flags.peer], bool(peer))
    results = {}
    for size in flags.size or ["1920x1080"]:
        print(f"\n## {size}")
        views = {name: [f"--size={size}", *view] for name, view in listed.items()}
        for name, view in views.items():
            # Another build may frame a bare model differently.
            if not peer or view[-1].lower().endswith(".obj"):
                views[name] = with_whole_camera(view, renderers)
        if not flags.check:
            views = {name: [*view, f"--frames={flags.frames}"] for name, view in views.items()}
            results[size] = race(views, methods, renderers, flags.rounds)
        elif peer:
            check_bits(views, methods, renderers)
        else:
            check(views, renderers)
    if flags.json:
        flags.json.write_text(json.dumps(results, indent=2) + "\n")


if __name__ == "__main__":
    main()
