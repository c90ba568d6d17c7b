import pytest

import ppicod

WISHES = "user,item,rank\n7,a,1\n8,b,1\n"


@pytest.mark.parametrize(
    "text",
    [
        "box_id,file\n7,b\n8,a\n",
        "Gerät;Datei\n7;b\n8;a\n",
        "asset,stb\nb,7\na,8\n",
        "Cache log\n\nbox\tcached files\n7\tb\n8\ta\n",
        "box,files\n7,b,b\n8,a\n",
    ],
)
def test_any_two_headings(file, text):
    problem = ppicod.read(file(WISHES), known=file(text, "held.csv"), missing="unwanted")
    assert problem.known.tolist() == [[False, True], [True, False]]


@pytest.mark.parametrize("text", ["9,a\n8,a\n", "9,z\n"])
def test_a_misspelt_first_line_is_no_header(file, text):
    with pytest.raises(ppicod.InputError, match="Line 1 has the receiver '9'"):
        ppicod.read(file(WISHES), known=file(text, "held.csv"), missing="unwanted")


def test_the_command_says_what_it_took_for_one(cli, file):
    result = cli("solve", file(WISHES), "--known", file("box,z\n8,a\n", "held.csv"), "--missing", "unwanted")
    assert "the line 'box,z' of --known taken as a header" in result.err
