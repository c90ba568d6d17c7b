"""Formats that are not read, with the way in for each."""

from ppicod._errors import InputError
from ppicod._formats.read.containers.archives import GZIP
from ppicod._formats.read.containers.source import Source
from ppicod._formats.read.draft import Hints

_FRAME = "load it with pandas.{} and pass the DataFrame to ppicod.read, or save it as CSV"
_UNPACK = "unpack it first"
_WAYS = {
    b"PAR1\x15": ("a Parquet file", _FRAME.format("read_parquet")),
    b"ARROW1\0": ("a Feather file", _FRAME.format("read_feather")),
    b"\x89HDF": ("an HDF5 file", _FRAME.format("read_hdf")),
    b"SQLite format 3": ("an SQLite database", _FRAME.format("read_sql")),
    b"RDX3\n": ("an R data file", "save it with write.csv"),
    b"X\n\0\0\0": ("an R data file", "save it with write.csv"),
    b"BZh91AY": ("a bzip2 archive", _UNPACK),
    b"\xfd7zXZ": ("an xz archive", _UNPACK),
    b"\x28\xb5\x2f\xfd": ("a Zstandard archive", _UNPACK),
    GZIP: ("an archive inside an archive", _UNPACK),
}


def read(source: Source, _hints: Hints) -> None:
    for what, way in (entry for magic, entry in _WAYS.items() if source.magic.startswith(magic)):
        raise InputError(f"This is {what}, which is not read; {way}.")
