"""Data for plots over space, from a sequence's events."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from metrics.events import Events, Outcome, Rows

# Enough for a smooth picture; a long sequence is thinned to about this many points a side.
MOST_POINTS = 20_000
MOST_TRACKS = 2_000


@dataclass(frozen=True)
class Places:
    """Box centres in pixels, or positions on the floor in mm."""

    frames: list[int]
    x: list[float]
    y: list[float]


@dataclass(frozen=True)
class Trajectory(Places):
    id: str


def centres(rows: Rows) -> NDArray[np.float64]:
    geometry = np.nan_to_num(rows.geometry).astype(np.float64)
    is_box = geometry.shape[1] == 4
    return geometry[:, :2] + geometry[:, 2:] / 2 if is_box else geometry[:, :2]


def trajectories(rows: Rows) -> list[Trajectory]:
    """The paths of the scored tracks; of very many, the longest."""
    scored = np.flatnonzero(~rows.has(Outcome.IGNORED))
    scored = scored[np.argsort(rows.id[scored], kind="stable")]
    ids, starts, sizes = np.unique(rows.id[scored], return_index=True, return_counts=True)
    step, places = _step(len(scored)), centres(rows)
    found = []
    for track in np.sort(np.argsort(-sizes, kind="stable")[:MOST_TRACKS]):
        own = scored[starts[track] : starts[track] + sizes[track]]
        kept = np.union1d(own[::step], own[-1:])
        found.append(Trajectory(*_columns(rows, places, kept), rows.label(int(ids[track]))))
    return found


def error_places(events: Events) -> dict[str, Places]:
    """Where CLEAR's errors fell, by the key of the measure that counts them."""
    kinds = {
        "CLR_FN": (events.truth, Outcome.MISS),
        "CLR_FP": (events.estimates, Outcome.FALSE_POSITIVE),
        "IDSW": (events.truth, Outcome.SWITCH),
    }
    found = {}
    for key, (rows, outcome) in kinds.items():
        wrong = np.flatnonzero(rows.has(outcome))
        found[key] = Places(*_columns(rows, centres(rows), wrong[:: _step(len(wrong))]))
    return found


def _step(points: int) -> int:
    return points // MOST_POINTS + 1


def _columns(
    rows: Rows, places: NDArray[np.float64], kept: NDArray[np.intp]
) -> tuple[list[int], list[float], list[float]]:
    x, y = places[kept].round(1).T.tolist()
    return rows.frame[kept].tolist(), x, y
