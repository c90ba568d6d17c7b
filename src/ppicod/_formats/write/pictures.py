"""The picture formats, known without importing Matplotlib so that a wrong name is refused early."""

import os

from ppicod._errors import InputError

PICTURE_FORMATS = ("png", "svg", "pdf")


def picture_format(path: str) -> str:
    kind = os.path.splitext(path)[1].lower()[1:]
    if kind not in PICTURE_FORMATS:
        raise InputError(f"`plot` is {path}; give a name that ends in .png, .svg or .pdf.")
    return kind
