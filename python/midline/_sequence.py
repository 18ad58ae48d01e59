"""Many images of one scene."""

import os
from collections.abc import Generator, Iterable, Mapping
from typing import Unpack

from . import _native
from ._arrays import counts
from ._options import CameraOptions, Options, read_options
from ._render import Rendering, draw
from ._scene import Path, Scene, as_scene
from ._warning import warn

Cameras = Path | Iterable[CameraOptions]
Frames = Generator[tuple[int, Rendering], None, None]
Shots = list[tuple[int, _native.Shot]]


def render_sequence(
    scene: Scene | Path,
    *,
    turntable: int | None = None,
    cameras: Cameras | None = None,
    frames: Iterable[int] | None = None,
    ignore_distortion: bool = False,
    **options: Unpack[Options],
) -> Frames:
    """Yields each frame's number and its `Rendering`, drawing each when it is asked for.

    The sequence is a `turntable` of so many frames; or `cameras`, which is a NeRF transforms file,
    a COLMAP text model or a dict of camera options for each frame; or else the scene file's own.
    `frames` picks some of it, counting from 0. `ignore_distortion` draws a file's cameras as
    pinholes even if their lenses distort. The other options are those of `render`.
    """
    loaded, shots = plan(scene, turntable, cameras, frames, options, ignore_distortion)

    def draw_each() -> Frames:
        for number, shot in shots:
            yield deliver(number, *draw(loaded, shot))

    return draw_each()


def deliver(number: int, rendering: Rendering, warnings: list[str]) -> tuple[int, Rendering]:
    warn(f"frame {number}: {message}" for message in warnings)
    return number, rendering


def plan(
    scene: Scene | Path,
    turntable: int | None,
    cameras: Cameras | None,
    frames: Iterable[int] | None,
    options: Mapping[str, object],
    ignore_distortion: bool,
) -> tuple[_native.Scene, Shots]:
    """Loads the scene and settles every frame's camera, so that mistakes show before any work."""
    chosen = read_options(options)
    if turntable is not None and cameras is not None:
        raise ValueError("a sequence has `turntable` or `cameras`, not both")
    loaded = as_scene(scene, chosen["threads"])._native
    sequence: _native.Sequence | None
    if turntable is not None:
        sequence = _native.Sequence.turntable(int(counts("turntable", turntable, ())))
    elif isinstance(cameras, str | os.PathLike):
        sequence = _native.Sequence.open_transforms(cameras, bool(ignore_distortion))
    elif cameras is not None:
        return loaded, _listed_shots(loaded, list(cameras), frames, options)
    else:
        sequence = loaded.sequence()
    if sequence is None:
        raise ValueError("the scene has no sequence of its own: give `turntable` or `cameras`")
    numbers = _frame_numbers(frames, sequence.frame_count())
    return loaded, [(it, _native.Shot(loaded, chosen, (sequence, it))) for it in numbers]


def _listed_shots(
    scene: _native.Scene,
    cameras: list[CameraOptions],
    frames: Iterable[int] | None,
    options: Mapping[str, object],
) -> Shots:
    shots = []
    for number in _frame_numbers(frames, len(cameras)):
        camera = cameras[number]
        try:
            if not isinstance(camera, Mapping):
                raise TypeError(f"`cameras` must hold dicts, not {type(camera).__name__}")
            shots.append((number, _native.Shot(scene, read_options({**options, **camera}), None)))
        except (TypeError, ValueError) as fault:
            fault.add_note(f"in camera {number}")
            raise
    return shots


def _frame_numbers(frames: Iterable[int] | None, count: int) -> list[int]:
    if frames is None:
        return list(range(count))
    if not isinstance(frames, Iterable):
        raise TypeError(f"`frames` must be a range or a list, not {type(frames).__name__}")
    numbers = []
    for frame in frames:
        numbers.append(int(counts("frames", frame, ())))
        if numbers[-1] >= count:
            raise ValueError(f"there is no frame {frame}: the sequence has {count}, counted from 0")
    return numbers
