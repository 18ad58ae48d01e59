"""A running `midline view`, worked with xdotool and watched through screenshots."""

import os
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageGrab

Pixels = NDArray[np.uint8]
Point = tuple[int, int]

PATIENCE_SECONDS = 120
SIZE = (960, 640)

# The mouse is polled, so each stage of a gesture must last long enough to be seen on a busy machine.
PAUSE = ("sleep", 0.6)


def xdotool(*arguments: object) -> str:
    command = ["xdotool", *map(str, arguments)]
    return subprocess.check_output(command, text=True, timeout=PATIENCE_SECONDS).strip()


def read(path: Path) -> Pixels:
    return np.asarray(Image.open(path).convert("RGB"))


def differences(one: Pixels, other: Pixels) -> int:
    return int((one != other).any(axis=2).sum())


def require(is_so: object, complaint: str) -> None:
    if not is_so:
        raise SystemExit(f"viewer: {complaint}")


class Viewer:
    """`folder` is its working folder, and `album` takes a screenshot of each check."""

    def __init__(self, midline: str, folder: Path, album: Path, pid: int) -> None:
        self.midline = midline
        self.folder = folder
        self.album = album
        self.pid = pid
        self.size = SIZE
        self.window = xdotool("search", "--sync", "--onlyvisible", "--name", "midline")
        xdotool("windowmove", self.window, 0, 0, "mousemove", 300, 100)

    def keys(self, *names: str) -> None:
        xdotool("key", "--delay", 0, *names)

    def drag(self, button: int, by: Point, start: Point = (300, 100)) -> None:
        xdotool("mousemove", *start, *PAUSE, "mousedown", button, *PAUSE)
        xdotool("mousemove", start[0] + by[0], start[1] + by[1], *PAUSE, "mouseup", button, *PAUSE)

    def resize(self, size: Point) -> None:
        self.size = size
        xdotool("windowsize", self.window, *size)

    def title(self) -> str:
        return xdotool("getwindowname", self.window)

    def screenshot(self) -> Pixels:
        return np.asarray(ImageGrab.grab((0, 0, *self.size), xdisplay=os.environ["DISPLAY"]))

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def render(self, *arguments: object) -> Pixels:
        """What `midline render` draws, run from another folder."""
        path = self.album / "expected.png"
        command = [self.midline, "render", *map(str, arguments), "-o", str(path)]
        subprocess.run(command, check=True, cwd=self.album)
        return read(path)

    def wait(self, name: str, is_right: Callable[[Pixels], object]) -> Pixels:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (is_so := is_right(shot := self.screenshot())) and time.monotonic() < deadline:
            time.sleep(0.2)
        Image.fromarray(shot).save(self.album / f"{name}.png", compress_level=1)
        require(is_so, f"{name} failed, with the title `{self.title()}`; see {self.album}")
        print(f"viewer: {name} ok", flush=True)
        return shot

    def wait_for(self, name: str, picture: Pixels, but_for: int = 0) -> None:
        self.wait(name, lambda shot: differences(shot, picture) <= but_for)

    def wait_for_file(self, name: str) -> Path:
        path = self.folder / name
        self.wait(path.stem, lambda _: path.exists())
        return path


@contextmanager
def viewing(midline: str, folder: Path, album: Path, *arguments: object) -> Iterator[Viewer]:
    """Open a window, and afterwards check that Escape ends it well."""
    command = [midline, "view", "--size={}x{}".format(*SIZE), *map(str, arguments)]
    # No input method of this name is running, as in many remote sessions.
    environment = {**os.environ, "XMODIFIERS": "@im=ibus"}
    with subprocess.Popen(command, cwd=folder, env=environment) as process:
        try:
            viewer = Viewer(midline, folder, album, process.pid)
            yield viewer
            viewer.keys("Escape")
            require(process.wait(PATIENCE_SECONDS) == 0, "it did not exit with status 0")
        finally:
            process.kill()
