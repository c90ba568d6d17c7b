import subprocess
import sys
from dataclasses import replace
from typing import NamedTuple

import pytest
from hypothesis import settings

from ppicod._cli.main import run
from ppicod._jit.clock import compilation
from ppicod._solvers.tuning import PLAIN

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=300)
settings.load_profile("seeded")


def pytest_configure(config):
    if not hasattr(config, "workerinput"):  # Once, and not in each worker of a parallel run.
        subprocess.run([sys.executable, "-m", "ppicod", "compile"], capture_output=True, check=False)


@pytest.fixture(autouse=True)
def nothing_compiles_after_the_command():
    missed = compilation.missed
    yield
    assert compilation.missed == missed or compilation.unsaved, "a kernel, or a variant of one, needs a rehearsal"


@pytest.fixture
def brief_baseline(monkeypatch):
    """For tests of many runs that do not depend on how good the plain messages are."""
    monkeypatch.setattr("ppicod._solvers.plain.baseline.PLAIN", replace(PLAIN, most_baseline=25_000_000))


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the real command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        capsys.readouterr()
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture
def file(tmp_path):
    def write(content, name="problem.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
