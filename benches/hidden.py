"""Time a model alone, and with nine copies of it that are out of view or hidden.

  python3 benches/hidden.py bunny.obj igea.obj

The table has the time with the copies as a multiple of the time without them.
"""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np
from side_by_side import build_midline, markdown, report_of

METHODS = "point", "abaa", "feibush", "exact"
CAMERA = "[camera]\neye = [0, 0, 1.7]\ntarget = [0, 0, 0]\nfov = 40\n"
WALL = "v -9 -9 -0.6\nv 9 -9 -0.6\nv 9 9 -0.6\nv -9 9 -0.6\nf 1 2 3 4\n"

# The scale and the place of each copy, and whether there is a wall behind the first.
Copies = list[tuple[float, list[float]]]
CASES: dict[str, tuple[Copies, bool]] = {
    "out of view": ([(1.0, [3.0 + k, 0.0, 0.0]) for k in range(9)], False),
    "behind a wall": ([(1.0, [k % 3 - 1.0, k // 3 - 1.0, -3.0]) for k in range(9)], True),
    "behind the first": ([(0.3, [0.0, -0.2, -0.7 - 0.05 * k]) for k in range(9)], False),
}


def placements(model: Path, copies: Copies) -> str:
    """The tables of a scene file that place a model, each time with its longest side scaled."""
    lines = (line.split() for line in model.read_text(errors="replace").splitlines())
    points = np.array([words[1:4] for words in lines if words[:1] == ["v"]], dtype=float)
    middle, size = (points.min(0) + points.max(0)) / 2, np.ptp(points, axis=0).max()
    return "".join(
        f"[[object]]\nfile = {json.dumps(str(model.resolve()))}\nscale = {scale / size}\n"
        f"translate = {(np.array(place) - middle * scale / size).tolist()}\n"
        for scale, place in copies
    )


def ratios(midline: str, model: Path, copies: Copies, has_wall: bool) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "wall.obj").write_text(WALL)
        rest = ('[[object]]\nfile = "wall.obj"\n' if has_wall else "") + CAMERA
        scenes = [folder / "alone.toml", folder / "all.toml"]
        for scene, others in zip(scenes, ([], copies), strict=True):
            scene.write_text(
                "version = 1\n" + placements(model, [(1.0, [0.0] * 3), *others]) + rest
            )

        def time(scene: Path, method: str) -> float:
            flags = f"--method={method}", "--size=1920x1080", "--frames=7", "--json"
            return float(report_of(midline, "bench", str(scene), *flags)["min_ms"])

        return {method: time(scenes[1], method) / time(scenes[0], method) for method in METHODS}


def main() -> None:
    parser = argparse.ArgumentParser(description="Time what hidden objects cost.")
    parser.add_argument("models", nargs="+", type=Path, help="OBJ files")
    parser.add_argument("--midline", help="the binary; by default cargo builds it")
    arguments = parser.parse_args()
    midline = arguments.midline or build_midline()
    table = {
        f"{model.stem}, {name}": ratios(midline, model, *case)
        for model in arguments.models
        for name, case in CASES.items()
    }
    print(markdown(table, ".1f"))


if __name__ == "__main__":
    main()
