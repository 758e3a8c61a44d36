"""The terms of one frame's log posterior. Each possible person has a row in every array."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from trackers.parts.histograms import Bins
from trackers.parts.silhouettes import AROUND, BELOW, INSIDE, head_likeness
from trackers.single_view.mcmc.state import X, Y, extent, log_shape_prior, overlap

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

CELL = 4  # pixels; the global observations need no finer grid
NEUTRAL_LIKENESS = 0.5  # a silhouette below this speaks against a head
BODY_COLOUR_SHARE = 0.3


class Prior(NamedTuple):
    predictions: Floats  # (people, samples, state): the last frame's samples, moved on
    deviations: Floats  # (people, state)
    log_odds: Floats  # of being there, before the frame is seen
    search: Floats  # left, top, right, bottom
    interaction_weight: float


class Observations(NamedTuple):
    coverage_sums: Floats  # along each row of cells: the running gain from covering them
    masks: NDArray[np.uint8]  # (people, height, width): the foreground, the others' hidden
    colours: Bins
    head_colours: Floats  # (people, bins): how surely a colour is this person's head
    body_colours: Floats
    silhouette_weight: float
    colour_weight: float


@njit(cache=True)
def log_motion(prior: Prior, person: int, state: Floats) -> float:
    """A mixture of Gaussians about the predictions, up to a constant for each person."""
    total = 0.0
    for sample in range(prior.predictions.shape[1]):
        distance = 0.0
        for index in range(len(state)):
            offset = state[index] - prior.predictions[person, sample, index]
            distance += (offset / prior.deviations[person, index]) ** 2
        total += math.exp(-distance / 2)
    return math.log(total) if total > 0 else -math.inf


@njit(cache=True)
def log_own(prior: Prior, seen: Observations, person: int, state: Floats) -> float:
    """The terms that depend on one person alone, apart from motion."""
    left, top, right, bottom = prior.search
    shape = log_shape_prior(state, len(seen.colours))
    if shape == -math.inf or not (left <= state[X] <= right and top <= state[Y] <= bottom):
        return -math.inf
    silhouette = head_likeness(seen.masks[person], state) - NEUTRAL_LIKENESS
    head, body = seen.head_colours[person], seen.body_colours[person]
    colour = _mean(head, seen.colours, state, INSIDE) - _mean(head, seen.colours, state, AROUND)
    colour += BODY_COLOUR_SHARE * _mean(body, seen.colours, state, BELOW)
    evidence = seen.silhouette_weight * silhouette + seen.colour_weight * colour
    return float(prior.log_odds[person] + shape + evidence)


@njit(cache=True)
def log_joint(prior: Prior, seen: Observations, states: Floats, present: Flags) -> float:
    """The terms that tie people together: the global observations and the MRF."""
    total = log_coverage(seen.coverage_sums, states, present)
    for first in range(len(states)):
        for second in range(first):
            if present[first] and present[second]:
                total -= prior.interaction_weight * overlap(states[first], states[second])
    return total


@njit(cache=True)
def log_coverage(sums: Floats, states: Floats, present: Flags) -> float:
    """A cell counts once however many cover it, so a second person on one body gains nothing."""
    spans = np.empty((len(states), 2), np.int64)
    total, columns = 0.0, sums.shape[1] - 1
    for row in range(len(sums)):
        count = 0
        for person in range(len(states)):
            if present[person]:
                left, right = extent(states[person], (row + 0.5) * CELL)
                start, end = max(int(left / CELL + 0.5), 0), min(int(right / CELL + 0.5), columns)
                if start < end:
                    place = count
                    while place and spans[place - 1, 0] > start:
                        spans[place, 0], spans[place, 1] = spans[place - 1, 0], spans[place - 1, 1]
                        place -= 1
                    spans[place, 0], spans[place, 1] = start, end
                    count += 1
        reached = 0
        for span in range(count):
            if spans[span, 1] > reached:
                total += sums[row, spans[span, 1]] - sums[row, max(spans[span, 0], reached)]
                reached = spans[span, 1]
    return total


@njit(cache=True)
def _mean(table: Floats, colours: Bins, state: Floats, points: Floats) -> float:
    height, width = colours.shape
    total = 0.0
    for point in range(len(points)):
        x, y = state[0] + points[point, 0] * state[2], state[1] + points[point, 1] * state[3]
        if 0 <= x < width and 0 <= y < height:
            total += table[colours[int(y), int(x)]]
    return total / len(points)
