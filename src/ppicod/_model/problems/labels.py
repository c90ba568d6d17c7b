"""Column headings that say what a column holds, rather than name a message."""

import re
from collections.abc import Iterable, Sequence

_ROLES = {
    "receiver": "receiver user client customer voter viewer person subscriber node device site uid",
    "message": "message msg item movie film file product content video title alternative candidate packet iid",
    "rank": "rank ranking position cost",
    "score": "score rating stars utility prediction predicted point like view vote play count",
    "value": "value preference",
    "index": "id name index idx row unnamed0",
    "amount": "size filesize byte length year weight demand",
    "remark": "remark comment note description reason",
    "time": "timestamp time since date datetime created createdat submitted submittedat startdate enddate starttime "
    "completiontime recordeddate duration",
    "person": "age gender sex email emailaddress zip zipcode postcode country ipaddress",
    "flag": "seen has held have owned own cached watched known",
    "total": "total sum mean average grandtotal",
}
NAME_HEADINGS = ("receiver", "user", "name", "id", "receiver_id", "user_id", "userid")  # Beyond doubt, in any column.
_HELD = frozenset([*_ROLES["flag"].split(), "received", "downloaded", "delivered", "stored"])  # Those may head dates.
_NOT_HELD = frozenset(["not", "t", "never", "no", "un", "want", "like", "wish", "rank"])  # As in "haven't seen".
_FILLER = re.compile("which|what|do|does|did|your?|is|are|it|of|these|the|already|currently|any|all|yes|no|y|n|or")
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}


def role(heading: object) -> str | None:
    word = re.sub(r"[\W_]", "", re.split(r"[(\\/]|:[a-z_]+$", str(heading).lower())[0])
    for stem in (word, re.sub("(id|name|s)$", "", word)):
        if stem in _ROLE_OF:
            return _ROLE_OF[stem]
    if re.search(r"[\W_](?i:id)$|[a-z](Id|ID)$", str(heading).strip()):
        return "key"  # Of something else, as in song_id.
    return "score" if word.endswith(("score", "rating")) else None


def heads_names(heading: object) -> bool:
    """Whether this heading, at the corner of a table, stands over the names of the rows."""
    return role(heading) in ("receiver", "index") or not str(heading).strip()


def words_of(heading: str) -> list[str]:
    """In lower case, whether marks part them or capitals do."""
    return re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading).lower())


def heads_holdings(heading: str) -> bool:
    """Whether it asks what a receiver has, as `is_cached` and "Which do you have?" do, but not `has_subtitles`."""
    words = words_of(heading)
    if words[:1] == ["has"] and len(words) == 2 and words[1] != "it" and role(words[1]) != "message":
        del words[0]
    return not _HELD.isdisjoint(words) and _NOT_HELD.isdisjoint(words)


def asks_if_held(heading: str) -> bool:
    """Whether it asks just that, unlike "Which have you heard of?"."""
    words = words_of(heading)
    return (heads_holdings(heading) or role(heading) == "flag") and all(
        word in _HELD or _FILLER.fullmatch(word) or role(word) in ("message", "flag") for word in words
    )


def heads_list(headings: Iterable[object]) -> bool:
    """Whether these are the headings of a list with a line per receiver and message."""
    roles = [role(heading) for heading in headings]
    return "receiver" in roles and "message" in roles


_EDGE_HEADINGS = {
    ("source", "target"),
    ("from", "to"),
    ("u", "v"),
    ("src", "dst"),
    ("tail", "head"),
    ("node1", "node2"),
    ("v1", "v2"),
}


def edge_columns(headings: Sequence[object]) -> tuple[int, int] | None:
    """Those that are headed as the source and the target of an edge. Of several such pairs, the first."""
    words = [re.sub(r"[\W_]", "", str(heading).lower()) for heading in headings]
    found = ((words.index(u), words.index(v)) for u, v in _EDGE_HEADINGS if u in words and v in words)
    return min(found, key=max, default=None)


def heads_edges(headings: Sequence[object]) -> bool:
    """Whether they start as the headings of a list of edges do."""
    return edge_columns(headings[:2]) == (0, 1)


_ORDINAL_WORDS = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"]
_CHOICE = "(?:choice|preference|pref|pick|place|rank|vote|wish)"
_ORDINAL = re.compile(
    rf"(?:(\d{{1,6}})(?:st|nd|rd|th|\.)|({'|'.join(_ORDINAL_WORDS)}))[\W_]*{_CHOICE}?|{_CHOICE}[\W_]*(\d{{1,6}})"
)


def ordinal(text: str) -> int | None:
    """The number in "1st choice", "second" or "choice 3". A form puts that in brackets, after its question."""
    text = re.sub(r" ?\((optional|required|if any)\)$", "", text.strip().lower())
    parts = _ORDINAL.fullmatch(
        text[text.rindex("[") + 1 : -1] if text.endswith("]") and "[" in text else text.removeprefix("x")
    )
    if parts is None or text.endswith("."):
        return None
    return _ORDINAL_WORDS.index(parts[2]) + 1 if parts[2] else int(parts[1] or parts[3])
