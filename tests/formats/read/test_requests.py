"""Logs of requests, as they are really written."""

import gzip

import numpy as np
import pandas as pd
import polars as pl
import pytest

import ppicod
from ppicod._formats.read.side_files.requests import read_requests

MIDNIGHT = 1714521600  # 2024-05-01.
ROWS = [(5, "north", "a"), (3600, "NA", "b"), (90_000, "north", "b")]


def lines(form, header="time,site,file", time=lambda t: f"{pd.Timestamp(MIDNIGHT + t, unit='s')}"):
    return "".join(f"{line}\n" for line in [header, *(form.format(time(t), *rest) for t, *rest in ROWS)])


def rows_of(requests):
    names = np.array(requests.site_names)[requests.sites], np.array(requests.file_names)[requests.files]
    return list(zip(requests.times - MIDNIGHT, *names, strict=True))


CLEAN = lines("{},{},{}")
FORMS = {
    "clean": CLEAN,
    "no header": CLEAN.partition("\n")[2],
    "backwards": "".join(CLEAN.splitlines(True)[:1] + CLEAN.splitlines(True)[:0:-1]),
    "seconds": lines("{},{},{}", time=lambda t: MIDNIGHT + t),
    "seconds with no header": lines("{}\t{}\t{}", "", time=lambda t: f"{MIDNIGHT + t}.0"),
    "zones": lines("{},{},{}", time=lambda t: pd.Timestamp(MIDNIGHT + t, unit="s", tz="Asia/Tokyo").isoformat()),
    "zulu": lines("{}Z {} {}", "time site file", lambda t: pd.Timestamp(MIDNIGHT + t, unit="s").isoformat()),
    "another order": lines("{2};{1};{0}", "File;Site;Timestamp"),
    "other words": lines("{},{},{}", "ts,country,package"),
    "a title and gaps": "Requests in May\n\n" + lines("{},{},{}\n").replace("\n", "\r\n"),
    "more columns": lines("{},{},{},512,curl,1", "time,site,file,bytes,agent,count"),
    "a date and a time": lines("{},{},{}", "date,time,site,file").replace(" ", ","),
    "compressed": gzip.compress(CLEAN.encode()),
    "UTF-16": CLEAN.encode("utf-16"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_requests(form, file):
    assert rows_of(read_requests(file(FORMS[form]))) == ROWS


def test_tables_give_them_too(file):
    frame = pd.read_csv(file(CLEAN), parse_dates=["time"], keep_default_na=False)
    zoned = frame.assign(time=frame["time"].dt.tz_localize("UTC").dt.tz_convert("Europe/Paris"))
    columns = {heading: column.to_numpy() for heading, column in frame.items()}
    for table in (frame, zoned, frame.set_index("time"), frame[::-1], pl.from_pandas(frame), columns):
        assert rows_of(read_requests(table)) == ROWS


def test_a_long_log_takes_the_fast_path_to_the_same_result(file):
    rows = [(t, f"s{t % 7}", f"f{t % 1001}") for t in range(30_000)]
    text = "time,site,file\n" + "".join(f"{MIDNIGHT + t},{site},{name}\n" for t, site, name in reversed(rows))
    assert rows_of(read_requests(file(text))) == rows


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (CLEAN + "yesterday,north,a\n", "Line 5 has the time 'yesterday'; write it as in"),
        (CLEAN.replace("2024-05-01", "01/05/2024"), "Line 2 has the time '01/05/2024 00:00:05'"),
        ("soon,north,a\n" + FORMS["no header"], "Line 1 has the time 'soon'"),
        (lines("{},{},{}", time=lambda t: 1000 * (MIDNIGHT + t)), "Line 2 has the time '1714521605000'"),
        (lines("{},{},{}", time=lambda t: 20240501 + t // 86_400), "could be a date or Unix seconds"),
        (CLEAN + "2024-05-03,,a\n", "Line 5 has no site"),
        (CLEAN + "2024-05-03,north\n", "Line 5 has no file"),
        (lines("{},{}", "time,site"), "too few columns"),
        (lines("{},{},{},x", "time,country,package,version"), "head the right column 'site'"),
        (lines("{},{},{},404", "time,site,file,status"), "'404' in 'status', which may change the meaning"),
        (lines("{},{},{},7", "time,site,file,requests"), "'7' in 'requests', which may change the meaning"),
        ("time,site,file\n", "There are no requests in it"),
        ("", "There are no requests in it"),
    ],
)
def test_what_cannot_be_read_is_refused(text, says, file):
    with pytest.raises(ppicod.InputError, match=says):
        read_requests(file(text))
