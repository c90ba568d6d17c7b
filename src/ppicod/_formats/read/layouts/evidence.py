"""What the first rows of a grid say for a layout."""

from enum import IntEnum


class Evidence(IntEnum):
    NONE = 0
    RIVAL = 1  # If the whole file fits it as well as a table, the table's form or pattern must settle it.
    EQUAL = 2  # If the whole file fits it as well as a table, the user must choose.
    LIKELY = 3  # It is read if the whole file fits it, and its error is the one to report if nothing fits.
    DECLARED = 4  # The headings name it, so nothing else is tried.
