"""Only the file that was meant is sent, and only within the budget."""

import io
from pathlib import Path

import pytest

import ppicod

PROBLEM = ppicod.Problem([[1, "no"], ["no", 1]], messages=["a", "b"])
ENCODE = "encode", "plan.json", "--messages", "films", "-o", "cast"


@pytest.fixture
def films(cli, file):
    ppicod.solve(PROBLEM).save("plan.json")
    return file("second", "films/b.mp4").parent


def sent():
    return ppicod.decode_bytes(Path("cast").read_bytes())


@pytest.mark.parametrize("ending", ["part", "crdownload", "TMP", "bak", "old", "mp4~", "sha256", "md5sum", "sig"])
def test_a_companion_never_stands_for_a_message(ending, films, cli):
    (films / f"a.{ending}").write_text("wrong")
    assert f"a.{ending} is an unfinished, backup or checksum file" in cli(*ENCODE).err
    with pytest.raises(ppicod.InputError, match="no file for 'a'"):
        ppicod.solve(PROBLEM, sizes=films)
    (films / "a.key").write_text("first")
    assert "these endings: 1 .key, 1 .mp4." in cli(*ENCODE).out
    assert sent() == {"a": b"first", "b": b"second"}


def test_a_message_may_have_such_an_ending_itself(file):
    point = ppicod.solve(ppicod.Problem([[1]], messages=["a.bak"]))[0]
    assert ppicod.encode(point, file("old", "films/a.bak").parent, io.BytesIO()).coded == 3


def test_a_folder_is_a_candidate(films, cli):
    (films / "a").mkdir()
    assert "'a' (only a folder" in cli(*ENCODE).err
    (films / "a.key").write_text("secret")
    assert "could be any of a.key, the folder a;" in cli(*ENCODE).err
    assert not Path("cast").exists()


@pytest.mark.parametrize("lines", ["b,b.mp4\naa,new", "aa,new\nb,b.mp4", "name,path\nb,b.mp4\nfirst,new"])
def test_a_typo_in_the_map_sends_no_other_file(lines, films, cli, file):
    (films / "a").write_text("old"), (films / "new").write_text("new")
    result = cli(*ENCODE, "--map", file(lines, "map.csv"))
    assert (result.status, "it has no path for 'a'" in result.err, Path("cast").exists()) == (2, True, False)
    assert cli(*ENCODE, "--map", file(lines + "\na,new", "map.csv")).status == 0
    assert sent()["a"] == b"new"
