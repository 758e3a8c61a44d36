"""What one camera's sequence says that a person does."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from evalserver.demo.meeting.plan import RATE, Activity, Itinerary


def activity_spans(
    itinerary: Itinerary, ticks: range, visible: NDArray[np.float64]
) -> Iterator[tuple[str, int, int]]:
    """Each activity with its first and last frame, counted from 1.

    `visible` is the share of the head that shows in each frame, and NaN outside the picture.
    Entering and leaving are the first and last second of walking that this camera sees.
    """
    seen = np.flatnonzero(visible > 0)
    if not len(seen):
        return
    doing = [str(activity) for activity in itinerary.activity[list(ticks)]]
    is_gone = not itinerary.is_in_room[ticks[-1]] or np.isnan(visible[-1])
    has_left = is_gone and Activity.SITTING in doing
    span = range(seen[0], seen[-1] + 1 if has_left else len(ticks))
    second = RATE // ticks.step
    for index in span:
        if doing[index] == Activity.WALKING and index < span.start + second:
            doing[index] = Activity.ENTERS
        elif doing[index] == Activity.WALKING and has_left and index >= span.stop - second:
            doing[index] = Activity.LEAVES
    for activity, run in groupby(span, doing.__getitem__):
        indices = list(run)
        yield activity, indices[0] + 1, indices[-1] + 1
