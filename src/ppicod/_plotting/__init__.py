"""Figures. Importing any module here imports Matplotlib."""

import os
import sys
from contextlib import suppress

# Matplotlib refuses to load if this names a backend that is not installed, as it does under a notebook's kernel.
# These figures need none.
if "matplotlib" not in sys.modules and (_backend := os.environ.pop("MPLBACKEND", None)):
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend
