import csv
import logging
import multiprocessing
import shutil
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import distributed
import pytest
import scipy.stats
from support import COMMAND, FIXTURES

import ppicod
from ppicod._api.own_functions import load_function
from ppicod._experiments import executors
from ppicod._model.results.means import estimate

EXPERIMENT = """\
family = "random"
seed = 5
repetitions = 4
methods = ["grcov", { method = "search", iterations = 200 }, "own_methods:plain"]
[grid]
receivers = [6, 12]
messages = 6
known = [1, 3]
"""
OWN_METHODS = """\
import os, pathlib, time
import numpy as np, threadpoolctl

def plain(problem):
    assert all(pool["num_threads"] == 1 for pool in threadpoolctl.threadpool_info())
    gate = pathlib.Path(__file__).with_name("gate")
    while gate.exists() and len(problem.receivers) == 12:
        gate.with_name(f"waiting-{os.getpid()}").touch()
        time.sleep(0.05)
    return np.eye(len(problem.messages), dtype=int)

def raises(problem):
    raise RuntimeError("first line\\nsecond line")

def useless(problem):
    return [[0] * len(problem.messages)]

def dies(problem):
    os._exit(1)
"""


def rows(path):
    with open(path, newline="") as file:
        return [{key: value for key, value in row.items() if key != "seconds"} for row in csv.DictReader(file)]


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result


@pytest.fixture
def serial(cli, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.delitem(sys.modules, "own_methods", raising=False)
    Path("own_methods.py").write_text(OWN_METHODS)
    Path("e.toml").write_text(EXPERIMENT)
    assert cli("sweep", "e.toml", "-o", "serial.csv", "--jobs", 1).status == 0
    return rows("serial.csv")


@pytest.fixture
def start():
    processes = []

    def launch(*command, stderr=subprocess.DEVNULL):
        processes.append(subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=stderr, text=True))
        return processes[-1]

    yield launch
    Path("gate").unlink(missing_ok=True)
    for process in processes:
        process.kill()
        process.wait()


def test_rows_can_be_repeated_from_their_seeds(serial):
    assert len({row["task"] for row in serial}) == 48
    assert len({row["seed"] for row in serial}) == 16
    for row in (row for row in serial if row["method"] == "grcov"):
        problem = ppicod.generate(
            "random", **{key: int(row[key]) for key in ("receivers", "messages", "known", "seed")}
        )
        point = ppicod.prgrcov(problem, seed=int(row["seed"]))
        assert (row["length"], row["satisfaction"]) == (str(point.length), str(point.satisfaction))


def test_seeds_depend_on_the_task_alone(serial):
    smaller = {
        "family": "random",
        "seed": 5,
        "methods": ["uncoded"],
        "grid": {"known": 3, "messages": 6, "receivers": 12},
    }
    assert str(ppicod.sweep(smaller, "other.csv", jobs=1)[0]["seed"]) in {row["seed"] for row in serial}


def test_any_executor(serial):
    with ThreadPoolExecutor(1) as pool:
        ppicod.sweep("e.toml", "threads.csv", executor=pool, plot="curves.svg")
    assert rows("threads.csv") == serial
    assert all(text in Path("curves.svg").read_text() for text in ("own_methods:plain", "known = 3"))


def test_resuming_from_any_cut(serial):
    whole = Path("serial.csv").read_bytes()
    for size in [0, 10, *range(150, len(whole), 997), len(whole) - 1]:
        Path("cut.csv").write_bytes(whole[:size])
        ppicod.sweep("e.toml", "cut.csv", jobs=1)
        assert rows("cut.csv") == serial
        assert Path("cut.csv").read_bytes().startswith(b"\n".join(whole[:size].split(b"\n")[:-6]))


def test_a_killed_local_sweep_resumes(serial, cli, start):
    Path("gate").touch()
    process = start(*COMMAND, "sweep", "e.toml", "-o", "local.csv", "--jobs", "2")
    wait_for(lambda: list(Path().glob("waiting-*")) and rows("local.csv"))
    process.kill()
    process.wait()
    assert len(rows("local.csv")) < len(serial)
    Path("gate").unlink()
    assert cli("sweep", "e.toml", "-o", "local.csv", "--jobs", 2).status == 0
    assert rows("local.csv") == serial


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_an_interrupted_sweep_ends_at_once_and_quietly(serial):
    Path("gate").touch()
    command = [*COMMAND, "sweep", "e.toml", "-o", "local.csv", "--jobs", "2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_for(lambda: len(list(Path().glob("waiting-*"))) == 2)
            process.terminate()
            complaints = process.communicate(timeout=120)[1]
        finally:
            Path("gate").unlink()
    assert (process.returncode, "same command" in complaints, "Traceback" in complaints) == (130, True, False)


@pytest.fixture
def cluster(serial, start):
    """The address of a scheduler, its process, and a function that starts a worker."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{probe.getsockname()[1]}"
    dask, local = [sys.executable, "-m", "dask"], ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    scheduler = start(*dask, "scheduler", "--host", address, "--scheduler-file", "scheduler.json", *local)
    wait_for(Path("scheduler.json").exists)
    worker = [*dask, "worker", address, "--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", *local]
    return address, scheduler, lambda: start(*worker)


def test_a_cluster_with_no_workers_that_then_loses_its_scheduler(serial, cluster, start, cli):
    address, scheduler, add_worker = cluster
    Path("gate").touch()
    client = start(*COMMAND, "sweep", "e.toml", "-o", "cluster.csv", "--scheduler", address, stderr=subprocess.PIPE)
    assert "has no workers" in client.stderr.readline()
    wait_for(Path(f"waiting-{add_worker().pid}").exists)
    scheduler.kill()
    complaints = client.stderr.read()
    assert (client.wait(), "was lost" in complaints, "Traceback" in complaints) == (2, True, False), complaints
    assert not any(row["error"] for row in rows("cluster.csv"))
    Path("gate").unlink()
    assert cli("sweep", "e.toml", "-o", "cluster.csv", "--jobs", 1).status == 0
    assert rows("cluster.csv") == serial


def test_a_callback_that_fails_as_the_client_closes_shows_no_traceback(cluster, monkeypatch, caplog, cli):
    address, scheduler, _ = cluster
    failed, close = threading.Event(), distributed.Client.close

    def lose_scheduler(*_):
        scheduler.kill()
        raise executors.ExecutorLostError

    def close_untidily(client, **options):
        client.loop.add_callback(lambda: 1 / 0)
        client.loop.add_callback(failed.set)
        failed.wait(60)
        close(client, **options)

    monkeypatch.setattr("ppicod._experiments.cluster.on_executor", lose_scheduler)
    monkeypatch.setattr(distributed.Client, "close", close_untidily)
    monkeypatch.setattr(logging.getLogger("tornado.application"), "handlers", [caplog.handler])
    assert "was lost" in cli("sweep", "e.toml", "-o", "cluster.csv", "--scheduler", address).err
    assert (failed.is_set(), [record for record in caplog.records if record.exc_info]) == (True, [])


@pytest.mark.parametrize("edited", ["mine", "rows_of_mine"])
def test_workers_that_outlive_an_edit(edited, serial):
    Path("rows_of_mine.py").write_text("EXTRA = 0")
    Path("mine.py").write_text(
        "import numpy as np, rows_of_mine\nEXTRA = 0\n"
        "def code(problem): return np.eye(8 + EXTRA + rows_of_mine.EXTRA, 8, dtype=int)"
    )
    Path("m.toml").write_text('family = "random"\nmethods = ["mine:code"]')
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert ppicod.sweep("m.toml", "first.csv", executor=pool)[0]["length"] == 8
        Path(f"{edited}.py").write_text(Path(f"{edited}.py").read_text().replace("EXTRA = 0", "EXTRA = 1"))
        assert ppicod.sweep("m.toml", "second.csv", executor=pool)[0]["length"] == 9


def test_a_worker_with_another_copy_of_the_module(serial):
    with pytest.raises(ppicod.InputError, match="copy of 'own_methods' differs"):
        load_function("own_methods:plain", str(Path.cwd()), "another digest")


def test_a_script_on_standard_input(serial):
    script = "import ppicod\nif __name__ == '__main__':\n    ppicod.sweep('e.toml', 'piped.csv', jobs=2)"
    subprocess.run([sys.executable, "-"], input=script, text=True, check=True)
    assert rows("piped.csv") == serial


def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch):
    def refuse(jobs):
        raise LookupError(jobs)

    monkeypatch.setattr(executors, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(executors, "_workers", refuse)
    with pytest.raises(LookupError, match="61"):
        next(executors.on_local_cores(128, range(200)))


def test_a_dask_cluster_that_loses_a_worker(serial, cluster, start):
    address, _, add_worker = cluster
    workers = [add_worker() for _ in range(2)]
    Path("gate").touch()
    client = start(*COMMAND, "sweep", "e.toml", "-o", "cluster.csv", "--scheduler", address)
    wait_for(lambda: [w for w in workers if Path(f"waiting-{w.pid}").exists()])[0].kill()  # In mid-task.
    Path("gate").unlink()
    assert client.wait(180) == 0
    assert rows("cluster.csv") == serial


@pytest.mark.parametrize("problems", ['family = "drawing:draw"\nrepetitions = 2', 'problems = ["data/*.csv"]'])
def test_own_problems_on_a_cluster(problems, cluster, cli, file):
    address, _, add_worker = cluster
    add_worker()
    file("def draw(seed, size): return [[1, seed % 5], [2, 1]][: 1 // (size - 2) + 2]", "work/drawing.py")
    file("receiver,a,b\nAnn,1,2\nBob,2,1\n", "work/data/good.csv"), file("receiver,a\nAnn,what\n", "work/data/bad.csv")
    file(f'{problems}\nmethods = ["grcov"]\n' + "[grid]\nsize = [2, 3]" * ("family" in problems), "work/e.toml")
    assert cli("sweep", "work/e.toml", "-o", "cluster.csv", "--scheduler", address).status == 1
    assert cli("sweep", "work/e.toml", "-o", "here.csv", "--jobs", 1).status == 1
    assert rows("cluster.csv") == rows("here.csv")
    assert sorted(bool(row["error"]) for row in rows("here.csv")) in ([False, True], [False, False, True, True])


def test_failing_tasks_are_recorded_and_the_rest_go_on(serial, cli):
    methods = ["own_methods:raises", "own_methods:useless", "own_methods:dies", "grcov"]
    Path("bad.toml").write_text(f'family = "random"\nmethods = {methods}')
    result = cli("sweep", "bad.toml", "-o", "bad.csv", "--jobs", 2, "--plot", "bad.png")
    assert (result.status, "3 tasks failed" in result.err) == (1, True)
    errors = [row["error"] for row in rows("bad.csv")]
    assert (errors[0], errors[3]) == ("RuntimeError: first line second line", "")
    assert "does not let R1" in errors[1]
    assert "killed its worker" in errors[2]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("seed = 5", "seed = 6", "different experiment"),
        ("iterations = 200", "iterations = 201", "different experiment"),
        ("seed", "sed", "'sed' is not a key"),
        ('"grcov"', '"best"', "choose one of"),
        (":plain", ":absent", "cannot be loaded"),
        ("[1, 3]", "[1, 6]", "must lack a message"),
        ("iterations = 200", "alpha = 0.5", "does not apply"),
        ("messages = 6", "field = 6", "prime power"),
        ("repetitions = 4", "repetitions = 1000000000", "limit"),
        ("[grid]", "[grid", "TOML"),
    ],
)
def test_refusals_leave_the_results_alone(serial, cli, old, new, message):
    Path("e.toml").write_text(EXPERIMENT.replace(old, new))
    result = cli("sweep", "e.toml", "-o", "serial.csv")
    assert (result.status, message in result.err, rows("serial.csv")) == (2, True, serial)


def test_another_file_is_not_overwritten(serial, cli):
    for content in ("my notes", "a,b\n1,2\n"):
        Path("notes.csv").write_text(content)
        assert (cli("sweep", "e.toml", "-o", "notes.csv").status, Path("notes.csv").read_text()) == (2, content)


def test_version_1_results_are_resumed_whole(tmp_path):
    shutil.copy(FIXTURES / "sweep-v1.csv", path := tmp_path / "results.csv")
    ppicod.sweep(FIXTURES / "sweep-v1.toml", path, progress=pytest.fail)
    for then, now in zip(rows(FIXTURES / "sweep-v1.csv"), rows(path), strict=True):
        assert {key: now[key] for key in then} == then | {"experiment": now["experiment"], "format": "ppicod-sweep-2"}


@pytest.mark.parametrize("size", [2, 3, 10, 11, 30, 1000])
def test_confidence_intervals(size):
    values = [k * k % 7 for k in range(size)]
    low, high = scipy.stats.t.interval(0.95, size - 1, scale=scipy.stats.sem(values))
    assert estimate(values).margin == pytest.approx((high - low) / 2, rel=0.002)


def test_reproduce_gives_each_figure_its_data(cli):
    result = cli("reproduce", "-o", "paper", "--instances", 5, "--jobs", 1)
    figures = [Path(line) for line in result.out.splitlines()]
    assert (result.status, len(figures)) == (0, 8)
    assert all(figure.read_bytes().startswith(b"\x89PNG") for figure in figures)
    assert len(rows("paper/alpha.csv")) == 30
    assert [(r["length"], r["satisfaction"]) for r in rows("paper/example-region.csv") if r["on_front"] == "True"] == [
        ("1", "3"),
        ("2", "2"),
    ]
    assert {row["satisfaction"] for row in rows("paper/random-eta1.csv") if row["method"] != "codes"} == {"20"}
