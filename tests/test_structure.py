"""The released surface stays, imports point one way, and flags are spelled only by the command line."""

import ast
import inspect
import json
import re
from graphlib import TopologicalSorter

import pytest
from support import EXAMPLE, FIXTURES, INSTANCES, ROOT
from surface import surface

import ppicod

RELEASED = json.loads((FIXTURES / "released-surface.json").read_text())
REQUIRED = repr(inspect.Parameter.empty)
SOURCE = ROOT / "src" / "ppicod"
MODULES = {".".join(path.relative_to(SOURCE).with_suffix("").parts): path for path in SOURCE.rglob("*.py")}
# A package may import those on earlier lines. Modules outside any package are below them all.
LAYERS = [
    ["_jit"],
    ["_algebra"],
    ["_model"],
    ["_formats", "_solvers"],
    ["_plotting", "_broadcast"],
    ["_api"],
    ["_experiments", "_nights"],
    ["_cli"],
    ["__main__", "__init__"],
]
COMMANDS = ("_cli", "_broadcast.portable.program")
# The methods `save`, `plot` and the like import these when they are called.
ON_USE = {"_model.results.front", "_model.results.point", "_model.problems.problem"}


def imports(module, nested):
    tree = ast.parse(MODULES[module].read_text("utf-8"))
    for node in ast.walk(tree) if nested else tree.body:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("ppicod."):
            home = node.module.removeprefix("ppicod.")
            yield from (f"{home}.{alias.name}" if f"{home}.{alias.name}" in MODULES else home for alias in node.names)


def layer(package):
    return next((k for k, packages in enumerate(LAYERS) if package in packages), -1)


def test_released_names_and_flags_remain():
    now = surface()["members"]
    assert [
        (owner, name) for owner, names in RELEASED["members"].items() for name in names if name not in now[owner]
    ] == []


@pytest.mark.parametrize("name", RELEASED["calls"])
def test_released_calls_still_bind(name):
    then, now = RELEASED["calls"][name], surface()["calls"][name]
    positional = [parameter for parameter in then if parameter[1] != "KEYWORD_ONLY"]
    assert [parameter[:2] for parameter in now[: len(positional)]] == [parameter[:2] for parameter in positional]
    defaults = {name: default for name, _, default in now}
    # A default may give way to None, which lets the other arguments decide.
    assert [name for name, _, default in then if defaults[name] not in (default, "None") and default != REQUIRED] == []
    assert [
        name for name, default in defaults.items() if default == REQUIRED and name not in [p[0] for p in then]
    ] == []


def test_imports_point_down():
    for module in MODULES:
        ours = module.split(".")[0]
        for imported in imports(module, nested=module not in ON_USE):
            theirs = imported.split(".")[0]
            assert theirs == ours or layer(theirs) < max(layer(ours), 0), (module, imported)


def test_no_imports_form_a_circle():
    graph = {module: set(imports(module, nested=module not in ON_USE)) for module in MODULES}
    assert set(TopologicalSorter(graph).static_order()) >= set(MODULES)


def test_only_the_command_line_spells_flags():
    below = {name: path.read_text("utf-8") for name, path in MODULES.items() if not name.startswith(COMMANDS)}
    assert [name for name, text in below.items() if re.search(r"(?<![\w-])--[a-z]", text)] == []


def test_no_pattern_is_possessive():
    """Such groups are faulty before Python 3.11.5."""
    texts = (
        node.value
        for path in MODULES.values()
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant)
    )
    assert [text for text in texts if isinstance(text, str) and re.search(r"\)[*+?]\+|\(\?>", text)] == []


def test_one_message_serves_python_and_the_terminal(cli):
    with pytest.raises(ppicod.InputError, match=r"^`max_length` is 0"):
        ppicod.solve(EXAMPLE, max_length=0)
    problem = INSTANCES / "example-2x5.csv"
    assert cli("solve", problem, "--max-length", 0).err.splitlines()[-1].startswith("Error: --max-length is 0")
    assert "--no-polish does not apply to --method auto" in cli("solve", problem, "--no-polish").err
