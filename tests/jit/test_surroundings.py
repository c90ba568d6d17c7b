"""Kernels in a fresh process, with a cache of their own."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import numba
import pytest
from filelock import FileLock
from support import COMMAND, ROOT

import ppicod
from ppicod._formats.files import check_writable
from ppicod._jit.cache import KernelCache
from ppicod._jit.clock import compilation
from ppicod._model.evaluation.decoding_kernels import choose_dense

CALLER = """\
from ppicod._jit.callee import answer
from ppicod._jit.decorators import kernel

@kernel
def ask(x):
    return answer(x)
"""
CALLEE = "from ppicod._jit.decorators import helper\n\n@helper\ndef answer(x):\n    return x + {}\n"
ASK = [sys.executable, "-c", "from ppicod._jit.caller import ask; print(ask(40))"]


def run(command, preexec_fn=None, **variables):
    return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True, preexec_fn=preexec_fn)


@pytest.fixture
def site(tmp_path, monkeypatch):
    """Installs a build as pip does in place: its own files are replaced, and the cache stays behind."""
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    shutil.copytree(ROOT / "src/ppicod", tmp_path / "ppicod", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "ppicod/_jit/caller.py").write_text(CALLER)
    (tmp_path / "ppicod/_jit/callee.py").write_text(CALLEE.format(1))
    return tmp_path / "ppicod/_jit"


def test_an_upgrade_that_changes_only_a_callee(site):
    assert run(ASK).stdout == "41\n"
    assert (run(ASK).stderr, len(list(site.rglob("*.nbc")))) == ("", 1)
    (site / "callee.py").write_text(CALLEE.format(2))
    assert run(ASK).stdout == "42\n"
    assert len(list(site.rglob("*.nbc"))) == 1


@pytest.mark.parametrize("loaded", ["ppicod", "ppicod._jit.callee"])
def test_an_upgrade_under_a_running_process(loaded, site):
    upgrade = f"open({str(site / 'callee.py')!r}, 'w').write({CALLEE.format(2)!r}) and None"
    during = run([*ASK[:2], f"import {loaded}; {upgrade}; {ASK[2]}"])
    assert during.stdout == ("42\n" if loaded == "ppicod" else "41\n")
    assert not list(site.rglob("*.nbc"))
    assert run(ASK).stdout == "42\n"


def flip_machine_code(data):
    place = data.index(b"\x7fELF") + 64 if b"\x7fELF" in data else len(data) // 2
    return data[:place] + bytes(byte ^ 0xA5 for byte in data[place : place + 64]) + data[place + 64 :]


@pytest.mark.parametrize("damage", [lambda data: data[:100], flip_machine_code], ids=["cut", "altered"])
def test_a_damaged_cache_costs_one_compilation(damage, site):
    run(ASK)
    (path,) = site.rglob("*.nbc")
    path.write_bytes(damage(path.read_bytes()))
    again = run(ASK)
    assert (again.stdout, again.stderr[:9]) == ("41\n", "Compiling")
    assert run(ASK).stderr == ""


# Root may write anywhere, so it becomes somebody else once Python has been read.
AS_A_USER = "import os; os.geteuid() or os.setuid(65534); "


@pytest.mark.skipif(sys.platform == "win32", reason="needs file modes")
@pytest.mark.parametrize("is_named", [False, True])
def test_a_read_only_cache_is_used(is_named, site):
    with tempfile.TemporaryDirectory() as image:
        shutil.copytree(site.parent, Path(image, "ppicod"))
        variables = {"PYTHONPATH": image, "XDG_CACHE_HOME": os.devnull}
        variables |= {"NUMBA_CACHE_DIR": f"{image}/cache"} if is_named else {}
        assert run(ASK, **variables).stderr.startswith("Compiling")
        for path in (Path(image), *Path(image).rglob("*")):
            path.chmod(0o555)
        warm_up = "import ppicod._jit.caller, numba.core.registry as r; r.cpu_target.target_context.refresh(); "
        result = run([*ASK[:2], warm_up + AS_A_USER + ASK[2]], **variables)
    assert (result.stdout, result.stderr) == ("41\n", "")


def test_a_folder_that_only_seems_writable_is_passed_over(monkeypatch, tmp_path):
    """As on Windows, where `os.access` does not know of access control lists."""

    def guarded(path, *arguments, real=os.open, **keywords):
        if Path(path).is_relative_to(tmp_path):
            raise PermissionError(13, "Permission denied")
        return real(path, *arguments, **keywords)

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    cache = KernelCache(choose_dense.py_func)
    assert cache.writable_folder.parent == tmp_path
    monkeypatch.setattr(os, "open", guarded)
    assert cache.writable_folder.parent != tmp_path
    with pytest.raises(ppicod.InputError, match="read-only"):
        check_writable(tmp_path / "plan.json")


def test_a_cache_that_cannot_be_written(site):
    resource = pytest.importorskip("resource")
    assert run(ASK, lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2048, 2048))).stdout == "41\n"
    assert not list(site.rglob("*.nbc"))
    assert run(ASK).stdout == "41\n"


def test_a_users_fast_math_does_not_reach_a_kernel(site):
    arithmetic = "(x + y) * y - x / y + abs(x) + min(x, y) + max(x, y) + math.exp(x) + math.floor(y) + x**2"
    ours = f"import math\nfrom ppicod._jit.decorators import kernel\n@kernel\ndef ask(x, y):\n    return {arithmetic}"
    (site / "caller.py").write_text(f"{ours}\n@kernel\ndef first(x, y):\n    return {arithmetic}")
    script = f"""if True:
        import math, re, numba
        from ppicod._jit.caller import ask, first
        @numba.njit(fastmath=True)
        def theirs(x, y):
            return first(x, y) + {arithmetic}
        theirs(1.0, 2.0), ask(1.0, 2.0)
        for function in (theirs, first, ask):
            print(bool(re.search(r"= .* (fast|reassoc) ", function.inspect_llvm(function.signatures[0]))))
    """
    assert run([sys.executable, "-c", script]).stdout.split() == ["True", "False", "False"]


def test_numba_is_capped_at_the_version_that_the_tests_run_on():
    dependencies = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    (cap,) = [line.partition("<")[2] for line in dependencies if line.startswith("numba")]
    assert numba.version_info.short < tuple(map(int, cap.split(".")))


def test_disabled_compilation_is_refused():
    result = run([*COMMAND, "solve", "--example"], NUMBA_DISABLE_JIT="1")
    assert (result.returncode, result.stderr.splitlines()[-1][:31]) == (2, "Error: NUMBA_DISABLE_JIT is set")


def test_a_users_own_numba_code():
    ppicod.solve(ppicod.Problem([[1, 2]]))
    anonymous = eval("lambda x: x + 1", {})

    @numba.experimental.jitclass([("value", numba.int64)])
    class Box:
        def __init__(self, value):
            self.value = value

    assert (anonymous.__module__, numba.njit(anonymous)(1), Box(3).value) == (None, 2, 3)
    assert not compilation.is_running


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
def test_ctrl_c_does_not_wait_for_the_compiler(tmp_path):
    with subprocess.Popen(
        [*COMMAND, "solve", "--example"], env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:  # fmt: skip
        assert process.stderr.readline().startswith(b"Read as")
        assert process.stderr.readline().startswith(b"Compiling")
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert not list(Path(tmp_path).rglob("*.nbc")), "it left before the first kernel was done"


def test_the_assistant_compiles_what_is_expected(site):
    """This process can no longer compile the second kernel, so it must get it from the other."""
    second = CALLER.partition("@kernel")[2].replace("ask", "later")
    (site / "caller.py").write_text(f"{CALLER}\n@kernel{second}\ndef rehearse():\n    later(1)\n")
    script = """if True:
        from ppicod._jit import caller
        from ppicod._jit.assistant import assistant
        assistant.expect([caller.rehearse])
        caller.ask(1)
        assistant._processes[0].wait()
        caller.later._compiler = None
        print(caller.later(40))
    """
    assert run([sys.executable, "-c", script]).stdout == "41\n"


def test_a_kernel_that_another_process_is_compiling_is_waited_for(site):
    run(ASK)
    (code,), (lock,) = site.rglob("*.nbc"), site.rglob("*.lock")
    saved = code.read_bytes()
    code.unlink()
    cannot_compile = ASK[2].replace("; print", "; ask._compiler = None; print")
    with FileLock(lock):
        process = subprocess.Popen([*ASK[:2], cannot_compile], stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        assert b"ppicod compile" in process.stderr.readline()
        code.write_bytes(saved)
    assert process.communicate()[0] == b"41\n"


def test_the_clock_stands_still_while_a_kernel_is_loaded(site):
    run(ASK)
    script = """if True:
        import time
        from ppicod._jit.caller import ask
        from ppicod._jit.clock import compilation
        now, load = [0.0], ask._cache.cache.load
        time.perf_counter = lambda: now[0]
        def slowly(*key):
            now[0] += 5
            return load(*key)
        ask._cache.cache.load = slowly
        print(ask(40), now[0], compilation.clock(), compilation.missed)
    """
    assert run([sys.executable, "-c", script]).stdout == "41 5.0 0.0 0\n"
