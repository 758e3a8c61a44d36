"""Which column is which, where a header row says so."""

import re
from collections.abc import Mapping

from metrics.formats.dialect import Dialect, Heading, refuse_prose, split_line
from metrics.formats.report import Report, listed, quoted

Columns = dict[str, int]  # what a column holds -> its place, from 0

BOX_ORDER = ("frame", "id", "left", "top", "width", "height", "mark", "class", "visibility")
POINT_ORDER = ("time", "id", "x", "y", "z")

# Of several names in one header, the earliest here wins: x is a world coordinate beside bb_left.
_IDS = "trackid trackerid trackingid targetid objectid objid personid identity tid id track person"
_BOX_NAMES = {
    "frame": "frame frameid framenumber framenum frameno framenr frameidx frameindex fn fid f",
    "id": _IDS,
    "left": "left xmin minx xtl tlx xleft topleftx x0 x1 x l",
    "top": "top ymin miny ytl tly ytop toplefty y0 y1 y t",
    "width": "width w",
    "height": "height h",
    "right": "right xmax maxx xbr brx xright bottomrightx x2 r",
    "bottom": "bottom ymax maxy ybr bry ybottom bottomrighty y2 b",
    "centre x": "cx xc xcenter xcentre centerx centrex xmid",
    "centre y": "cy yc ycenter ycentre centery centrey ymid",
    "mark": "mark flag consider notignored active valid conf confidence score",
    "class": "class classid cls category categoryid label",
    "visibility": "visibility visibilityratio vis",
}
_POINT_NAMES = {
    "time": "time times timesec timeseconds timestamp seconds t",
    "id": _IDS + " name speaker",
    "x": "x xmm",
    "y": "y ymm",
    "z": "z zmm",
}
_SPANS = (
    (("left", "width"), ("left", "right"), ("centre x", "width")),
    (("top", "height"), ("top", "bottom"), ("centre y", "height")),
)


def box_columns(dialect: Dialect, report: Report, expected: str) -> Columns:
    standard = {role: place for place, role in enumerate(BOX_ORDER)}
    if not (header := _find_header(dialect, _BOX_NAMES, report, expected)):
        return standard
    heading, names = header
    if {"x0", "y0", "x1", "y1"} <= set(names):
        names = [{"x1": "x2", "y1": "y2"}.get(name, name) for name in names]
    if {"x", "y", "z"} <= set(names[6:]):  # MOTChallenge's world coordinates
        names = names[:6] + ["z" if name in ("x", "y") else name for name in names[6:]]
    named = _roles(names, _BOX_NAMES)
    if named.keys() >= {"time", "z"} or _roles(names, _POINT_NAMES).keys() >= set(POINT_ORDER):
        if "width" not in named and "right" not in named:
            report.refuse(f"This header names 3D points. {expected}", heading.line)
    for generic, centre in (("left", "centre x"), ("top", "centre y")):
        if centre in named and generic in named and len(names[named[generic]]) == 1:
            del named[generic]
    spans = [next((pair for pair in axis if set(pair) <= named.keys()), None) for axis in _SPANS]
    geometry = [role for pair in spans if pair for role in pair]
    kept = {"frame", "id", *geometry, *BOX_ORDER[6:]} if len(geometry) == 4 else named.keys()
    columns = {role: place for role, place in named.items() if role in kept}
    # A name that we don't know means what its place means, if the known names allow that.
    in_order = all(standard.get(role, place) == place for role, place in columns.items())
    for role, place in standard.items():
        unknown = place >= len(names) or (place not in named.values() and names[place] != "z")
        needed = role not in BOX_ORDER[2:6] or len(geometry) < 4
        if in_order and unknown and needed:
            columns.setdefault(role, place)
    required = ["frame", *(geometry if len(geometry) == 4 else BOX_ORDER[2:6])]
    strays = columns.keys() - {*required, *BOX_ORDER}
    if strays or not columns.keys() >= set(required):
        _refuse_header(heading, report, expected)
    _note_guesses(names, [role for role in ("id", *required) if role not in named], columns, report)
    _check_width(heading, names, dialect, report)
    return columns


def point_columns(dialect: Dialect, report: Report, expected: str) -> Columns | None:
    """The columns of a table with one person a row, or None for the usual order."""
    if not (header := _find_header(dialect, _POINT_NAMES, report, expected)):
        return None
    heading, names = header
    if any(re.fullmatch(r"[xyz](c?m|met(er|re)s)|time[mnu]s|frame\w*", name) for name in names[:5]):
        report.refuse(
            f"The header {quoted(heading.text)} names other units than seconds and millimetres. "
            f"{expected}",
            heading.line,
        )
    columns = _roles(names, _POINT_NAMES)
    in_order = all(POINT_ORDER[place % 5] == role and place < 5 for role, place in columns.items())
    if in_order and (len(columns) < 5 or len(names) == 5 or names.count("x") > 1):
        return None
    if len(columns) < len(POINT_ORDER):
        _refuse_header(heading, report, expected)
    if in_order and any(re.fullmatch(r"x\d", name) for name in names):
        return None
    _check_width(heading, names, dialect, report)
    return columns


def _find_header(
    dialect: Dialect, known: Mapping[str, str], report: Report, expected: str
) -> tuple[Heading, list[str]] | None:
    """The heading with the most column names. A comment may be one, as NumPy writes it."""
    candidates = []
    for heading in dialect.headings[-20:]:
        names = _names(heading.text)
        recognised = len(_roles(names, known))
        fits = bool(dialect.sample) and len(names) == len(dialect.sample[0]) >= 5
        is_table = not heading.is_comment and re.search(r"\w\W{0,2}[,;|\t]\W{0,2}\w", heading.text)
        if recognised >= 4 or (fits and (recognised >= 3 or is_table)):
            candidates.append((recognised, heading.line, heading, names))
    if not candidates:
        if not dialect.sample:
            refuse_prose(dialect.headings, report, expected)
        return None
    # A true header outranks any comment.
    _, _, heading, names = max(
        candidates, key=lambda found: (found[0] >= 4 and not found[2].is_comment, *found[:2])
    )
    return heading, names


def _names(text: str) -> list[str]:
    text = re.sub(r"^\s*#+ *(?:[\w ]+[:=] *)?", "", text)
    text = re.sub(r" *[(\[](px|pixels?|mm|s|sec)[)\]]", "", text, flags=re.I)
    text = re.sub(r" *[(\[](c?m|[mnu]s)[)\]]", r"\1", text, flags=re.I)
    cells = max((split_line(text, separator) for separator in ",;\t|"), key=len)
    if len(cells) < 4:
        cells = split_line(text, " ")
    names = (re.sub(r"[\W_]", "", cell.casefold()) for cell in cells)
    return [re.sub(r"^(?:boundingbox|bbox|box|bb)(?=.)|(?<=.)px$", "", name) for name in names]


def _roles(names: list[str], known: Mapping[str, str]) -> Columns:
    found = {role: [name for name in known[role].split() if name in names] for role in known}
    return {role: names.index(matches[0]) for role, matches in found.items() if matches}


def _refuse_header(heading: Heading, report: Report, expected: str) -> None:
    report.refuse(
        f"The header {quoted(heading.text)} does not say clearly which column is which. "
        f"Rename the columns, or remove the header. {expected}",
        heading.line,
    )


def _note_guesses(names: list[str], roles: list[str], columns: Columns, report: Report) -> None:
    places = sorted((columns[role], role) for role in roles if columns.get(role, 99) < len(names))
    if guesses := [f"{quoted(names[place])} as {role}" for place, role in places]:
        report.note(f"Some names in the header are unknown, so we read {listed(guesses)}.")


def _check_width(heading: Heading, names: list[str], dialect: Dialect, report: Report) -> None:
    """R writes a row number before each row, but no name for it."""
    numbered = [row[0] for row in dialect.sample] == [
        str(n + 1) for n in range(len(dialect.sample))
    ]
    if (
        numbered
        and '"' in heading.text
        and {len(row) for row in dialect.sample} == {len(names) + 1}
    ):
        report.refuse(
            f"The header names {len(names)} columns, but the rows have {len(names) + 1}. "
            "Leave out the row numbers, or name every column.",
            heading.line,
        )
