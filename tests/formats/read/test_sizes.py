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
        ("Top Gun,700.000\nUp,1.000\n", [700, 1], ""),
        ("Top Gun,1.400GB\nUp,1e3\n", [14 * 10**8, 1000], ""),
        ("  12 films/Top Gun.mp4\n   8 films/Up.mp4\n  20 total\n", [12, 8], "in bytes"),
        ("12\t./Top Gun.mp4\n8\t./Up.mp4\n24\t.\n", [12 << 10, 8 << 10], "in KiB"),
        ("13\t./Top Gun.mp4\n8\t./Up.mp4\n", [13, 8], "du -b"),
        ("1,5M\tTop Gun.mp4\n8,0K\tUp.mp4\n", [3 << 19, 8 << 10], "du -h"),
    ],
)
def test_units_and_separators(content, sizes, said, file, caplog):
    assert read_sizes(file(content), NAMES).tolist() == sizes
    assert said in caplog.text
    assert bool(said) == bool(caplog.text)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("film,size (blocks)\nTop Gun,1\nUp,2\n", "unit of 'size"),
        ("film,size (Mbit)\nTop Gun,1\nUp,2\n", "unit of 'size"),
        ("film;size (MB)\nTop Gun;1.400\nUp;700\n", "fraction or a number of thousands"),
    ],
)
def test_doubts(content, message, file):
    with pytest.raises(ppicod.InputError, match=message):
        read_sizes(file(content), NAMES)


def test_a_series_has_its_unit_in_its_name():
    assert read_sizes(pd.Series([1.5, 2], NAMES, name="size (kB)"), NAMES).tolist() == [1500, 2000]
