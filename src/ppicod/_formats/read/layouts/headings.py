"""Finding columns by their headings."""

from collections import Counter

from ppicod._errors import InputError
from ppicod._formats.read.draft import Hints
from ppicod._formats.read.text.names import clean_name
from ppicod._model.problems.labels import heads_names, role
from ppicod._text import format_list

CLEAN_HEADER = ["receiver", "message", "rank", "otherwise"]
# The marks of values: the header of a list, and the corner of a table.
VALUES_HEADER, VALUES_CORNER = ["receiver", "message", "value", "otherwise"], "receiver (values)"


def heads_clean_list(top: list[str]) -> bool:
    return [cell.strip() for cell in top] in (CLEAN_HEADER, VALUES_HEADER)


def named_column(top: list[str], key: str | int, option: str) -> int:
    headings = [clean_name(cell).casefold() for cell in top]
    wanted = str(key).strip().casefold()
    if headings.count(wanted) == 1 and not wanted.isdecimal():
        return headings.index(wanted)
    if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(top):
        return int(wanted) - 1
    raise InputError(f"`{option}` has '{key}', which is not exactly one column; choose from {format_list(top, 12)}.")


def column_for(top: list[str], *roles: str) -> int | None:
    """The column with the first of these roles that any has."""
    for wanted in roles:
        found = [k for k, cell in enumerate(top) if role(cell) == wanted]
        # An id and a name for the same thing: the id is the one that is sure to be unique.
        ids = [k for k in found if top[k].strip().lower().endswith("id")]
        if len(found) > 1 and len(ids) != 1:
            raise InputError(
                f"The columns {format_list([top[k] for k in found])} could each be the {wanted}; "
                "rename or remove all but one."
            )
        if found:
            return (ids or found)[0]
    return None


def names_column(headings: list[str], is_text: list[bool]) -> int | None:
    """Of the columns of text, the one whose heading best says that it names the receivers."""

    def merit(k: int) -> int:
        word = headings[k].lower()
        says = [role(word) == "receiver", "name" in word, "mail" in word, heads_names(word), role(headings[k]) == "key"]
        return len(says) - says.index(True) if any(says) else -1 if role(word) else 0

    return max((k for k, text in enumerate(is_text) if text and merit(k) >= 0), key=merit, default=None)


def refuse_totals(labels: list[str], what: str, flag: str, given: bool | None) -> None:
    if labels and not given and role(labels[-1]) == "total":
        raise InputError(f"The last {what} is called '{labels[-1]}'; remove it, or give {flag} if it is no summary.")


def usable_names(names: list[str], hints: Hints) -> list[str] | None:
    """Each answer to a form, which has a column of times, is a receiver even if its name is blank."""
    times = [cell for column in hints.ignored if role(column.heading) == "time" for cell in column.cells[-1:]]
    if hints.names or not times or "total" in map(role, [*times, *names[-1:]]):
        return names
    name, count = Counter(filter(None, names)).most_common(1)[0] if any(names) else ("", 0)
    if count == 1 and all(names):
        return names
    others = [column.cells for column in hints.ignored if "name" in column.heading.lower()]  # Such as the last name.
    if 1 < count < len(names) != len(set(zip(names, *others, strict=False))):
        hints.doubt(
            f"Several rows are called '{name}', and could be one receiver who answered again; keep one or rename them, "
            "or leave out the column of names with `drop` if they are different."
        )
    hints.notes.append("receivers numbered, as their names are blank or repeat")
    return None
