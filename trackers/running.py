"""Running a tracker over a recording."""

from collections.abc import Callable, Generator, Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from trackers.collecting import Collector, FaultyResultError, checked
from trackers.errors import ParameterError, TrackingError
from trackers.recording import Recording
from trackers.results import Tracks
from trackers.tracker import Tracker

Progress = Callable[[float], None]


def track(
    tracker: Tracker,
    recording: Recording,
    parameters: Any = None,
    *,
    seed: int = 0,
    progress: Progress | None = None,
) -> Tracks:
    """Run a tracker, then its offline steps. The same seed gives the same tracks.

    `parameters` is the tracker's dataclass, or None for the task's defaults. `progress` gets the
    fraction done after every frame, and cancels the run by raising.
    """
    if reason := tracker.why_not(recording.task, recording.offers()):
        raise TrackingError(reason)
    if tracker.yields != "boxes":
        raise TrackingError(f"{tracker.title} yields {tracker.yields}; only boxes can be tracked.")
    if seed < 0:
        raise TrackingError(f"The seed can't be negative, but is {seed}.")
    parameters = _within_bounds(tracker, parameters, recording.task)

    try:
        results = tracker.run(recording, parameters, np.random.default_rng(seed))
        tracks = _collect(results, recording.length, progress or (lambda fraction: None))
        for step in tracker.offline_steps:
            tracks = checked(step(tracks, recording, parameters), recording.length)
    except FaultyResultError as fault:
        raise TrackingError(f"The tracker {tracker.name} {fault}.") from fault
    return tracks


def _within_bounds(tracker: Tracker, parameters: Any, task: str) -> Any:
    """The caller may have built the dataclass directly, which checks nothing."""
    if parameters is None:
        return tracker.parse_parameters({}, task)
    if not isinstance(parameters, tracker.parameters):
        raise ParameterError(
            f"{tracker.name} takes the result of its parse_parameters(), "
            f"not a {type(parameters).__name__}."
        )
    return tracker.parse_parameters(asdict(parameters), task)


def _collect(results: object, length: int, progress: Progress) -> Tracks:
    if not isinstance(results, Iterable):
        raise FaultyResultError("must yield its results, frame by frame")
    collector = Collector(length)
    try:
        for result in results:
            collector.add(result)
            progress(collector.last_frame / length)
    finally:
        # A traceback would keep the suspended tracker alive, and its files open.
        if isinstance(results, Generator):
            results.close()
    if collector.last_frame < length:
        progress(1.0)
    return checked(collector.tracks(), length)
