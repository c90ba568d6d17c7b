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


@pytest.mark.parametrize(("limit", "flags"), [(None, ["--bytes", "1kB"]), ("1kB", []), ("1kB", ["--length", 2])])
def test_files_that_outgrew_the_budget_are_refused(limit, flags, films, cli):
    (films / "a").write_bytes(bytes(900))
    (front := ppicod.solve(PROBLEM, sizes=films, max_bytes=limit)).save("plan.json")
    (films / "a").write_bytes(bytes(995))
    result = cli(*ENCODE, *flags)
    assert (result.status, Path("cast").exists()) == (2, False)
    assert "take 1,001 bytes, which is over the budget of 1,000: 'a' has 995 bytes" in result.err
    with pytest.raises(ppicod.InputError, match="over the budget"):
        ppicod.encode(front[0], films, "cast") if limit else ppicod.encode(front, films, "cast", bytes=1000)
    assert cli(*ENCODE, "--fit", "2kB").status == 0
    (films / "a").write_bytes(bytes(994))
    assert "1,000 in 2 transmissions" in cli(*ENCODE, *flags, "--force").out


@pytest.mark.parametrize("flags", [[], ["--fit", "1MB"]])
def test_a_file_that_was_emptied_is_refused(flags, films, cli):
    (films / "a").write_text("first")
    (front := ppicod.solve(PROBLEM, sizes=films)).save("plan.json")
    (films / "a").write_text("")
    assert "'a' is empty, but was not" in cli(*ENCODE, *flags).err
    with pytest.raises(ppicod.InputError, match="'a' is empty"):
        ppicod.encode_bytes(front[0], {"a": b"", "b": b"second"})
    ppicod.solve(PROBLEM, sizes=films).save("plan.json")
    assert (cli(*ENCODE, *flags).status, sent()["a"]) == (0, b"")
