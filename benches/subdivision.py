"""Time `exact` and `feibush` on scenes that are hard to subdivide, each at several sizes.

python3 benches/subdivision.py
"""

import argparse
import random
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from side_by_side import build_midline, report_of

Polygons = Iterator[list[tuple[float, float, float]]]
SQUARE = (-1, -1), (1, -1), (1, 1), (-1, 1)


def slabs(count: int) -> Polygons:
    for floor in range(count):
        far, near = -(floor + 0.1) / count, -floor / count
        for z in (far, near):
            yield [(x, y, z) for x, y in SQUARE]
        for a, b in zip(SQUARE, SQUARE[1:] + SQUARE[:1], strict=True):
            yield [(*a, far), (*b, far), (*b, near), (*a, near)]


def slivers(count: int) -> Polygons:
    for k in range(count):
        yield [(-1, 0, 0), (2 * k / count - 1, 0.01, 0), (2 * (k + 1) / count - 1, 0.01, 0)]


def panes(count: int) -> Polygons:
    draw = random.Random(1).uniform
    for k in range(count):
        right, up = draw(-0.2, 0.2), draw(-0.2, 0.2)
        yield [(x + right, y + up, -k / count) for x, y in SQUARE]


def hairs(count: int) -> Polygons:
    draw = random.Random(1).uniform
    for _ in range(count):
        root, tip, z = draw(-1, 1), draw(-1, 1), draw(-1, 0)
        yield [(root, -1, z), (root + 0.002, -1, z), (tip, 1, z)]


# Each with its counts and its opacity.
SCENES: list[tuple[Callable[[int], Polygons], list[int], float]] = [
    (slabs, [17, 170, 1700], 1.0),
    (slivers, [34, 340, 3400], 1.0),
    (panes, [20, 200], 0.125),
    (hairs, [1000, 10000], 1.0),
]
VIEW = "--size=640x360", "--eye=0,0,5", "--target=0,0,0", "--ortho=2.6", "--frames=2", "--json"


def write(path: Path, polygons: Polygons, opacity: float) -> None:
    path.with_suffix(".mtl").write_text(f"newmtl only\nKd 0.8 0.8 0.8\nd {opacity}\n")
    lines = [f"mtllib {path.stem}.mtl", "usemtl only"]
    for corners in polygons:
        lines += [f"v {x} {y} {z}" for x, y, z in corners]
        lines.append("f " + " ".join(str(k) for k in range(-len(corners), 0)))
    path.write_text("\n".join(lines) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description="Time scenes that are hard to subdivide.")
    parser.add_argument("--midline", help="the binary; by default cargo builds it")
    midline = parser.parse_args().midline or build_midline()
    print("| Scene | `exact` | `feibush` |\n|---|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "scene.obj"
        for make, counts, opacity in SCENES:
            for count in counts:
                write(path, make(count), opacity)
                times = (
                    report_of(midline, "bench", str(path), *VIEW, f"--method={method}")["min_ms"]
                    for method in ("exact", "feibush")
                )
                print(f"| {count} {make.__name__} |", " | ".join(f"{t:.1f}" for t in times), "|")


if __name__ == "__main__":
    main()
