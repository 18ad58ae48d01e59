"""`midline.dask`, with real worker processes on loopback."""

import os
import pickle
import shutil
import signal
import time
from collections import Counter

import dask
import psutil
import pytest
from distributed import Client, LocalCluster

import midline
import midline.dask
from support import CORNERS, EVERY_OUTPUT, HALVES, SCENES, assert_same_rendering

OPTIONS = {"turntable": 24, "size": (64, 48), "method": "exact", **EVERY_OUTPUT}

# Each worker runs this as it starts, and so notes its process id whenever it loads models.
COUNT_LOADS = """
import os
from midline._native import ModelSet, Scene

def counted(load):
    def note_and_load(*arguments):
        with open({log!r}, "a") as log:
            log.write(f"{{os.getpid()}} ")
        return load(*arguments)
    return staticmethod(note_and_load)

# Dask may run a preload twice.
if Scene.open.__name__ == "open":
    ModelSet.from_bytes, Scene.open = counted(ModelSet.from_bytes), counted(Scene.open)
"""


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return tmp_path_factory.mktemp("dask") / "loads"


@pytest.fixture(scope="module")
def client(log):
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        preload=[COUNT_LOADS.format(log=str(log))],
    )
    # Or the cluster would give up on a killed worker that is slow to restart.
    patience = dask.config.set({"distributed.deploy.lost-worker-timeout": "1 hour"})
    with patience, cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture
def square():
    return midline.Scene(midline.Mesh(CORNERS, HALVES))


def assert_same_frames(frames, expected):
    assert [number for number, _ in frames] == [number for number, _ in expected]
    for (_, one), (_, other) in zip(frames, expected):
        assert_same_rendering(one, other)


def held_scenes(client):
    on_workers = client.run(lambda dask_worker: list(dask_worker.plugins)).values()
    names = [*client.cluster.scheduler.worker_plugins, *(it for own in on_workers for it in own)]
    return [name for name in names if name.startswith("midline")]


def kill_and_await_replacements(client, victims):
    for victim in victims:
        os.kill(victim, signal.SIGKILL)
    for _ in range(1200):
        alive = {worker.pid for worker in list(client.cluster.scheduler.workers.values())}
        if len(alive - victims) == 2:
            return
        time.sleep(0.1)
    pytest.fail("the workers were not restarted")


@pytest.mark.parametrize("deaths", [0, 1, 2])
def test_every_frame_arrives_with_no_files_and_one_load_a_worker(client, log, deaths, tmp_path):
    shutil.copytree(SCENES, tmp_path / "files/scenes")
    path = tmp_path / "files/scenes/showpiece.toml"
    expected = list(midline.render_sequence(path, **OPTIONS))
    assert len({made.color.tobytes() for _, made in expected}) == 24
    log.write_text("")
    workers = set(client.run(os.getpid).values())
    victims = set(sorted(workers)[:deaths])
    assert len(workers) == 2 and os.getpid() not in workers

    frames = midline.dask.render_sequence(path, client=client, **OPTIONS)
    shutil.rmtree(tmp_path / "files")
    arrived = [next(frames) for _ in range(5)]
    assert len(held_scenes(client)) == 3
    kill_and_await_replacements(client, victims)
    arrived += frames

    assert_same_frames(arrived, expected)
    loads = Counter(map(int, log.read_text().split()))
    assert set(loads.values()) == {1}
    assert loads.keys() - victims and loads.keys() & workers
    assert held_scenes(client) == []


def test_two_sequences_share_a_cluster_and_stopping_one_frees_it(client, square):
    scenes = [square, SCENES / "crossing.toml"]
    one, other = (midline.dask.render_sequence(it, client=client, **OPTIONS) for it in scenes)
    for frames, scene in zip((one, other), scenes):
        assert_same_frames([next(frames)], [next(midline.render_sequence(scene, **OPTIONS))])
    one.close()
    assert len(held_scenes(client)) == 3
    assert len(list(other)) == 23
    assert held_scenes(client) == []


def test_a_workers_warnings_and_errors_reach_the_caller(client, square):
    cameras = [{}, {"eye": (0, 0, 1), "target": (0, 0, 2)}, {"eye": (0, 0, 1), "target": (0, 0, 1)}]
    frames = midline.dask.render_sequence(square, client=client, cameras=cameras, size=(8, 8))
    next(frames)
    with pytest.warns(midline.MidlineWarning, match="frame 1: the camera sees none"):
        next(frames)
    with pytest.raises(ValueError, match="same point"):
        next(frames)
    assert held_scenes(client) == []


def test_the_default_cluster_is_local_and_goes_away(square):
    def children():
        return {
            it for it in psutil.Process().children() if "resource_tracker" not in str(it.cmdline())
        }

    before = children()
    options = OPTIONS | {"frames": range(1, 5)}
    frames = midline.dask.render_sequence(square, **options)
    arrived = [next(frames)]
    workers = children() - before
    sockets = [it for process in (psutil.Process(), *workers) for it in process.net_connections()]
    assert workers and {it.laddr.ip for it in sockets} == {"127.0.0.1"}
    arrived += frames
    assert_same_frames(arrived, list(midline.render_sequence(square, **options)))
    assert not any(worker.is_running() for worker in workers)


def test_the_models_of_a_list_of_scenes_are_sent_once(client, log, monkeypatch):
    model = midline.Model.open(SCENES / "models/showpiece.obj")
    poses = [[[1, 0, 0, 9 * x], [0, 1, 0, 0], [0, 0, 1, 0]] for x in range(8)]
    scenes = [midline.Scene([model, model.placed(pose)]) for pose in poses]
    options = {"size": (32, 24), "motion": True, "jitter_sequence": 4}
    sizes, submit = [], client.submit

    def measured(work, *task, **keywords):
        sizes.append(len(pickle.dumps(task)))
        return submit(work, *task, **keywords)

    monkeypatch.setattr(client, "submit", measured)
    log.write_text("")
    arrived = list(midline.dask.render_sequence(scenes, client=client, **options))
    assert_same_frames(arrived, list(midline.render_sequence(scenes, **options)))
    assert arrived[-1][1].motion.any() and max(sizes) < 2000
    assert set(Counter(log.read_text().split()).values()) == {1}


@pytest.mark.parametrize("method", ["point", "taa"])
def test_motion_follows_vertices_from_frames_that_are_not_drawn(client, method):
    shapes = ([[x * (1 + frame / 4), y, z] for x, y, z in CORNERS] for frame in range(4))
    scenes = [midline.Scene(midline.Mesh(it, HALVES)) for it in shapes]
    options = {"frames": [3, 1], "size": (24, 24), "method": method, "motion": True}
    expected = list(midline.render_sequence(scenes, **options))
    assert all(made.motion.min() < -1 for _, made in expected)
    assert_same_frames(
        list(midline.dask.render_sequence(scenes, client=client, **options)), expected
    )
