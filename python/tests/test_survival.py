"""The interpreter outlives a fork, a panic and a lack of memory."""

import pickle
import subprocess
import sys

import pytest

import midline
from support import SCENES, assert_same_rendering

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and RLIMIT_AS")

# With so long a switch interval, the main thread runs again only when the other lets go of the GIL.
# Each round forks a little later into the first frame, which makes a wide copy of the texture.
FORK_WHILE_DRAWING = """
import os, signal, sys, threading, time
import midline, numpy as np

sys.setswitchinterval(1000)
texture = np.random.default_rng(0).integers(0, 255, (1024, 1024, 3), np.uint8)
corners = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0]])
model = midline.Mesh(corners, [[0, 1, 2]], uvs=corners[:, :2], texture=texture)
draw = lambda scene: midline.render(scene, size=(16, 16), texture_filter="bilinear").color
expected = draw(midline.Scene(model))
for delay in [0, 0.001, 0.002, 0.004, 0.008, 0.016]:
    scene = midline.Scene(model)
    thread = threading.Thread(target=draw, args=[scene])
    thread.start()
    time.sleep(delay)
    child = os.fork()
    if child == 0:
        signal.alarm(30)
        os._exit(0 if (draw(scene) == expected).all() else 1)
    assert os.waitpid(child, 0)[1] == 0
    thread.join()
"""

FORK_AMONG_BUSY_THREADS = """
import os, signal, sys, threading
import midline

draw = lambda: midline.render(sys.argv[1], size=(32, 32)).color.tobytes()
is_done, statuses = threading.Event(), []

def keep_drawing():
    while not is_done.is_set():
        draw()

def fork(depth=2):
    child = os.fork()
    if child == 0:
        signal.alarm(30)
        os._exit(0 if draw() == expected and (depth == 1 or fork(1) == 0) else 1)
    return os.waitpid(child, 0)[1]

expected = draw()
busy = [threading.Thread(target=keep_drawing) for _ in range(3)]
forking = [threading.Thread(target=lambda: statuses.append(fork())) for _ in range(4)]
[it.start() for it in busy + forking]
[it.join() for it in forking]
is_done.set()
assert statuses == [0] * 4
"""


def run(script, *arguments):
    subprocess.run([sys.executable, "-c", script, *map(str, arguments)], check=True, timeout=300)


@on_linux
def test_a_child_forked_while_another_thread_draws_does_not_hang():
    run(FORK_WHILE_DRAWING)


@on_linux
def test_several_threads_fork_while_others_never_stop_drawing():
    run(FORK_AMONG_BUSY_THREADS, SCENES / "crossing.toml")


def test_a_panic_is_an_ordinary_exception_and_the_next_frame_is_right(tmp_path):
    before = midline.render(SCENES / "crossing.toml", size=(32, 32))
    # The package never passes a group that is too short, so the pool's thread does not check it.
    with pytest.raises(RuntimeError) as caught:
        midline._native.save_layers(tmp_path / "a.exr", (8, 8), [(["Y"], "float32", b"")], "")
    assert type(caught.value).__name__ == "PanicException"
    assert pickle.loads(pickle.dumps(caught.value)).args == caught.value.args
    assert_same_rendering(midline.render(SCENES / "crossing.toml", size=(32, 32)), before)


OUT_OF_MEMORY = """
import resource, sys
import midline, numpy as np

small = midline.Mesh(np.eye(3), [[0, 1, 2]])
before = midline.render(midline.Scene(small), size=(8, 8)).color
large = midline.Mesh(np.eye(3), np.tile(np.uint8([0, 1, 2]), (3_000_000, 1)))
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 300_000_000, -1))
for load in (lambda: midline.Model.open(sys.argv[1]), lambda: midline.Scene(large)):
    try:
        load()
        sys.exit("it fitted")
    except MemoryError as error:
        assert "not enough memory" in str(error), error
assert (midline.render(midline.Scene(small), size=(8, 8)).color == before).all()
"""


@on_linux
def test_a_model_that_cannot_fit_is_a_memory_error(tmp_path):
    count, path = 20_000_000, tmp_path / "cloud.ply"
    axes = "".join(f"property uchar {axis}\n" for axis in "xyz")
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{axes}end_header\n"
    path.write_bytes(header.encode() + bytes(3 * count))
    run(OUT_OF_MEMORY, path)
