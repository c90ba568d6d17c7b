import pandas as pd
import pytest

import ppicod
from ppicod._formats.read.side_files.sizes import read_sizes

NAMES = ("Top Gun", "Up")


@pytest.mark.parametrize(
    ("content", "sizes", "said"),
    [
        ("film,size_kb\nTop Gun,1.5\nUp,2\n", [1500, 2000], "in kB"),
        ("title,year,Size [MiB]\nTop Gun,1986,1\nUp,2009,2 kB\n", [1 << 20, 2000], "in MiB"),
        ("film,size\n,GB\nTop Gun,7E-01\nUp,２\n", [7 * 10**8, 2 * 10**9], "in GB"),
        ("Sizes in megabytes\n\nTop Gun,1\nUp,2\n", [10**6, 2 * 10**6], "in MB"),
        ('film,MB\nTop Gun,"1,400"\nUp,700.5\n', [14 * 10**8, 700_500_000], "in MB"),
        ("Film;Größe (GB)\nTop Gun;1,4\nUp;2\n", [14 * 10**8, 2 * 10**9], "in GB"),
        ("film;bytes\nTop Gun;1.050.000\nUp;975.000\n", [1_050_000, 975_000], ""),
        ("film;bytes\nTop Gun;1 050 000\nUp;975'000\n", [1_050_000, 975_000], ""),
        ("Top Gun,1.5,GiB\nUp,2,kB\n", [3 << 29, 2000], ""),
        (
            "2024-03-01 10:00:00 1.5 GiB Top_Gun/Up.mp4\n2024-03-01 10:00:00 7 Bytes x/Top\n".replace(
                "x/Top", '"Top Gun"'
            ),
            [7, 3 << 29],
            "",
        ),
        (",title,hd,SIZE_MB\n0,Other,no,7\n1,Top Gun,yes,1\n2,Up,no,2\n", [10**6, 2 * 10**6], "'hd' ignored"),
        ("Top Gun,700.000\nUp,1.000\n", [700, 1], ""),
        ("Top Gun,1.400GB\nUp,1e3\n", [14 * 10**8, 1000], ""),
        ("  12 films/Top Gun.mp4\n   8 films/Up.mp4\n  20 total\n", [12, 8], "2 sizes from column 1, 20 bytes in all"),
        ("KiB\n12\t./Top Gun.mp4\n8\t./Up.mp4\n24\t.\n", [12 << 10, 8 << 10], "in KiB"),
        ("13\t./Top Gun.mp4\n8\t./Up.mp4\n", [13, 8], "21 bytes"),
        ("1,5M\tTop Gun.mp4\n8,0K\tUp.mp4\n", [3 << 19, 8 << 10], "1.59 MB in all"),
    ],
)
def test_units_and_separators(content, sizes, said, file, caplog):
    caplog.set_level("INFO")
    assert read_sizes(file(content), NAMES).tolist() == sizes
    assert [said in line for line in caplog.messages] == [True]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("film,size (blocks)\nTop Gun,1\nUp,2\n", "unit of 'size"),
        ("12\t./Top Gun.mp4\n8\t./Up.mp4\n", "could be in KiB.*add a first line"),
        ("total 20\n13 Top Gun.mp4\n 7 Up.mp4\n", "could be in KiB"),
        ("title,Length\nTop Gun,6600\nUp,5760\n", "could be in 'Length'"),
        ("Top Gun,1986,700\nUp,2009,900\n", r"column 2 \(1986\), column 3 \(700\); head the right column 'size'"),
        ("title,size on disk,compressed size\nTop Gun,1,2\nUp,3,4\n", "could be in"),
        ("Top Gun,12,blocks\nUp,8,blocks\n", "'blocks' in column 3"),
        ("title,size,state\nTop Gun,12,complete\nUp,8,partial\n", "'partial' in 'state'"),
        ("Top Gun.mp4,700\nTop Gun.srt,1\nUp,8\n", "second size"),
        ("Top Gun.part,700\nUp,8\n", "no size for 'Top Gun'"),
        ("film,size (Mbit)\nTop Gun,1\nUp,2\n", "unit of 'size"),
        ("film;size (MB)\nTop Gun;1.400\nUp;700\n", "fraction or a number of thousands"),
    ],
)
def test_doubts(content, message, file):
    with pytest.raises(ppicod.InputError, match=message):
        read_sizes(file(content), NAMES)


def test_a_series_has_its_unit_in_its_name():
    assert read_sizes(pd.Series([1.5, 2], NAMES, name="size (kB)"), NAMES).tolist() == [1500, 2000]
