"""Data for plots over time, from a sequence's events."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metrics.events import Events, Outcome, Rows
from metrics.protocols import Kind

# A longer sequence lists only the frames that hold something, lest its length cost memory.
_MOST_FRAMES = 1_000_000


@dataclass(frozen=True, eq=False)
class FrameErrors:
    """One entry a scored frame. The errors are plain counts, by the key of their measure."""

    frames: NDArray[np.int64]
    seconds: NDArray[np.float64] | None  # for points
    errors: dict[str, NDArray[np.int64]]
    truths: NDArray[np.int64]
    estimates: NDArray[np.int64]


@dataclass(frozen=True)
class Stretch:
    """Consecutive scored frames in which one estimate followed a person, or none did."""

    person: str
    estimate: str | None
    first: int
    last: int


def errors_by_frame(events: Events, view: str) -> FrameErrors:
    _check_view(events, view)
    truth, estimates = events.truth, events.estimates
    frames = _listed_frames(events)

    def by_frame(rows: Rows, counts: NDArray[Any]) -> NDArray[np.int64]:
        total = np.concatenate(([0], np.cumsum(counts, dtype=np.int64)))
        end, start = (np.searchsorted(rows.frame, frames, side) for side in ("right", "left"))
        return total[end] - total[start]

    if view == "clear":
        errors = {
            "CLR_FN": by_frame(truth, truth.has(Outcome.MISS)),
            "CLR_FP": by_frame(estimates, estimates.has(Outcome.FALSE_POSITIVE)),
            "IDSW": by_frame(truth, truth.switches),
        }
    else:
        errors = {
            "AMI_FN": by_frame(truth, truth.has(Outcome.AMI_FN)),
            "AMI_FP": by_frame(estimates, estimates.has(Outcome.AMI_FP)),
            "AMI_MT": by_frame(truth, truth.excess_covers),
            "AMI_MO": by_frame(estimates, estimates.excess_covers),
            "AMI_FIT": by_frame(truth, truth.false_identities),
            "AMI_FIO": by_frame(estimates, estimates.false_identities),
        }
    return FrameErrors(
        frames=frames,
        seconds=None if events.times is None else events.times[frames - 1],
        errors=errors,
        truths=by_frame(truth, ~truth.has(Outcome.IGNORED)),
        estimates=by_frame(estimates, ~estimates.has(Outcome.IGNORED)),
    )


def identity_lanes(events: Events, view: str) -> list[Stretch]:
    """Which estimate followed each person, by person and then by time."""
    _check_view(events, view)
    truth, estimates = events.truth, events.estimates
    rows = np.flatnonzero(~truth.has(Outcome.IGNORED))
    if not len(rows):
        return []
    rows = rows[np.argsort(truth.id[rows], kind="stable")]
    person, frame = truth.id[rows], truth.frame[rows]
    partner = (truth.partner if view == "clear" else truth.cover_partner)[rows]
    followed = partner >= 0
    follower = np.append(estimates.id, 0)[partner]  # a partner of −1 picks the spare 0
    annotated = events.annotated_frames
    step = frame if annotated is None else np.searchsorted(annotated, frame)

    breaks = np.diff(step) != 1
    for column in person, followed, follower:
        breaks |= column[1:] != column[:-1]
    starts = np.flatnonzero(np.append(True, breaks))
    ends = np.append(starts[1:], len(rows)) - 1
    columns = person[starts], followed[starts], follower[starts], frame[starts], frame[ends]
    return [
        Stretch(truth.label(who), estimates.label(by) if found else None, first, last)
        for who, found, by, first, last in zip(*(c.tolist() for c in columns), strict=True)
    ]


def _check_view(events: Events, view: str) -> None:
    if view != "clear" and (view != "ami" or events.kind != Kind.BOXES):
        raise ValueError(f"There is no view {view!r} of {events.kind}.")


def _listed_frames(events: Events) -> NDArray[np.int64]:
    if events.annotated_frames is not None:
        return events.annotated_frames.astype(np.int64)
    if events.length > _MOST_FRAMES:
        return np.union1d(events.truth.frame, events.estimates.frame).astype(np.int64)
    return np.arange(1, events.length + 1, dtype=np.int64)
