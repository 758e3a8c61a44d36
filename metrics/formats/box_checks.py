"""The checks that all boxes pass, whether they come from text, XML or arrays."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metrics.formats.budget import Budget
from metrics.formats.duplicates import find_repeats, repeats_to_report
from metrics.formats.report import PROBLEMS_PER_FILE, Report, counted, numeral
from metrics.problems import InputError

GEOMETRY = ("left", "top", "width", "height")
LARGEST_COORDINATE = 1e100  # areas and squared distances stay finite
_LARGEST_WHOLE = 2**53 - 1  # above it, two ids could be read as one
_LABEL_DEFAULTS = {"mark": 1.0, "class": np.nan, "visibility": np.nan}


@dataclass(frozen=True)
class Rows:
    """Some rows of a file, parsed but not yet checked."""

    line: NDArray[np.int64]
    values: dict[str, NDArray[np.float64]]
    columns: Mapping[str, int] = field(default_factory=dict)  # for messages; from 0


@dataclass(frozen=True)
class FrameRange:
    length: int | None  # None where only the limit bounds it
    first: int = 1
    can_shift: bool = False  # whether the user has the option of counting from 0
    is_inferred: bool = False  # whether the length is only that of the labels


@dataclass(frozen=True)
class Boxes:
    """Checked rows, in the order of their frames."""

    line: NDArray[np.int32]
    frame: NDArray[np.int32]
    box: NDArray[np.float64]
    id: NDArray[np.int64]  # zeros for detections
    extras: dict[str, NDArray[np.float64]]  # those of mark, class and visibility that exist


def check_first_frame(first_frame: int) -> None:
    if first_frame not in (0, 1):
        raise InputError(f"The first frame is 0 or 1, not {first_frame!r}.")


def check_boxes(
    chunks: Iterable[Rows], frames: FrameRange, report: Report, budget: Budget
) -> Boxes:
    """Check and sort the rows. Problems stay in `report`, so that more can join them."""
    census = _FrameCensus(frames, report, budget)
    parts: list[dict[str, NDArray[Any]]] = []
    for rows in chunks:
        budget.spend(len(rows.line), report)
        rows = census.admit(_sound_rows(rows, report))
        parts.append(_packed(rows, frames.first))
    census.report_strays()
    columns = _joined(parts or [_packed(_no_rows(), frames.first)])
    frame = columns["frame"]
    if (frame[1:] < frame[:-1]).any():
        # NumPy sorts 16-bit keys in linear time.
        order = np.argsort(frame.astype(np.uint16) if frame.max() < 2**16 else frame, kind="stable")
        for name in columns:
            columns[name] = columns[name].take(order, axis=0)
    return Boxes(*(columns.pop(name) for name in ("line", "frame", "box", "id")), columns)


def check_tracks(
    chunks: Iterable[Rows], frames: FrameRange, report: Report, budget: Budget
) -> Boxes:
    """Boxes with identities: results or ground truth. Raises on any problem."""
    boxes = check_boxes(chunks, frames, report, budget)
    unnamed = np.count_nonzero(boxes.id == -1)
    if unnamed and unnamed == len(boxes.id):
        report.refuse(
            "Every id is -1, so this looks like a detection file. "
            "Give each person's track an id of its own in column 2."
        )
    if len(repeats := find_repeats(boxes.frame, boxes.id)):
        repeats, mend = repeats_to_report(repeats, boxes.box, boxes.line)
        for earlier, later in repeats:
            report.problem(
                f"Id {boxes.id[later]} occurs twice in frame {boxes.frame[later] - 1 + frames.first}, "
                f"on line {boxes.line[earlier]} and line {boxes.line[later]}. {mend}",
                boxes.line[later],
            )
    report.raise_problems()
    if unnamed:
        report.note(
            f"The id -1, on {counted(unnamed, 'row')}, was read as one track. "
            "If it marks detections that belong to no track, leave them out."
        )
    return boxes


def _sound_rows(rows: Rows, report: Report) -> Rows:
    faults = {}
    for role, column in rows.values.items():
        if role in ("class", "visibility") or not len(column):
            continue
        whole = role in ("frame", "id")
        largest = _LARGEST_WHOLE if whole else LARGEST_COORDINATE
        if -largest <= column.min() and column.max() <= largest:
            if not whole or (column == np.floor(column)).all():
                continue
        faults[role] = ~(np.abs(column) <= largest) | (whole & (column != np.floor(column)))
    if not faults:
        return rows
    bad = np.logical_or.reduce(list(faults.values()))
    for row in np.flatnonzero(bad)[:PROBLEMS_PER_FILE]:
        role = next(role for role in faults if faults[role][row])
        value = float(rows.values[role][row])
        if not np.isfinite(value):
            fault = "not a finite number. Mend or remove the row"
        elif value.is_integer():
            fault = "too large to be held exactly. Use smaller numbers"
        else:
            fault = "not a whole number. Check the order of the columns"
        place = (
            f"Column {rows.columns[role] + 1} ({role})" if role in rows.columns else f"The {role}"
        )
        report.problem(f"{place} is {numeral(value)}, which is {fault}.", rows.line[row])
    return _subset(rows, ~bad)


class _FrameCensus:
    """Counts the boxes in each frame as they stream by, and those outside the sequence."""

    def __init__(self, frames: FrameRange, report: Report, budget: Budget) -> None:
        self.frames = frames
        self.report = report
        self.limits = budget.limits
        self.last = frames.first + (frames.length or self.limits.frames) - 1
        self.boxes = np.zeros(0, np.int64)
        self.strays = 0
        self.first_stray = (0, 0)  # line, frame
        self.lowest, self.highest = np.inf, -np.inf

    def admit(self, rows: Rows) -> Rows:
        frame = rows.values["frame"]
        if not len(frame):
            return rows
        lowest, highest = frame.min(), frame.max()
        self.lowest, self.highest = min(self.lowest, lowest), max(self.highest, highest)
        if lowest < self.frames.first or highest > self.last:
            outside = (frame < self.frames.first) | (frame > self.last)
            if not self.strays:
                self.first_stray = int(rows.line[outside][0]), int(frame[outside][0])
            self.strays += int(np.count_nonzero(outside))
            rows = _subset(rows, ~outside)
        counts = np.bincount(rows.values["frame"].astype(np.intp), minlength=len(self.boxes))
        counts[: len(self.boxes)] += self.boxes
        self.boxes = counts
        if counts.max(initial=0) > self.limits.boxes_per_frame:
            crowded = int(counts.argmax())
            self.report.past_limit(
                f"Frame {crowded} has more than the limit of {self.limits.boxes_per_frame:,} boxes "
                "in a frame. Leave out the boxes of lowest confidence.",
                rows.line[rows.values["frame"] == crowded][-1],
            )
        return rows

    def report_strays(self) -> None:
        if not self.strays:
            return
        first, (line, frame) = self.frames.first, self.first_stray
        if first == 1 and self.lowest == 0 and self.highest <= self.last:
            mend = "The frames seem to count from 0. Add 1 to each"
            if self.frames.can_shift:
                mend += (
                    ", or say so: tick the box in the form, or pass --first-frame 0 (first_frame=0)"
                )
        elif first == 0 and self.lowest >= 1 and self.highest == self.last + 1:
            mend = "The frames seem to count from 1, so don't set the first frame to 0"
        elif self.frames.length is None and frame > self.last:
            mend = f"The limit is {self.limits.frames:,} frames. Number them from {first}"
        elif self.frames.is_inferred and frame > self.last:
            mend = (
                "That range comes from the labels. If the footage is longer, give seqLength in "
                "the sequence's seqinfo.ini (length= in Python)"
            )
        else:
            mend = "Check that the file belongs to this sequence, and how it numbers frames"
        self.report.problem(
            f"Frame {frame} is outside the valid range, {first} to {self.last} "
            f"({counted(self.strays, 'such row')} in all). {mend}.",
            line,
        )


def _subset(rows: Rows, kept: NDArray[np.bool_]) -> Rows:
    values = {role: column[kept] for role, column in rows.values.items()}
    return Rows(rows.line[kept], values, rows.columns)


def _no_rows() -> Rows:
    return Rows(np.empty(0, np.int64), {role: np.empty(0) for role in ("frame", *GEOMETRY)})


def _packed(rows: Rows, first_frame: int) -> dict[str, NDArray[Any]]:
    values = rows.values
    frame = values["frame"].astype(np.int32)
    frame += 1 - first_frame
    return {
        "line": rows.line.astype(np.int32),
        "frame": frame,
        "box": np.stack([values[role] for role in GEOMETRY], axis=1),
        "id": values["id"].astype(np.int64) if "id" in values else np.zeros(len(frame), np.int64),
        **{role: np.array(values[role]) for role in _LABEL_DEFAULTS if role in values},
    }


def _joined(parts: list[dict[str, NDArray[Any]]]) -> dict[str, NDArray[Any]]:
    """Join column by column, freeing the parts, so that the table is never held twice."""
    if len(parts) == 1:
        return parts[0]
    sizes = [len(part["line"]) for part in parts]
    return {
        name: np.concatenate(
            [
                part.pop(name) if name in part else np.full(size, _LABEL_DEFAULTS[name])
                for part, size in zip(parts, sizes, strict=True)
            ]
        )
        for name in {name for part in parts for name in part}
    }
