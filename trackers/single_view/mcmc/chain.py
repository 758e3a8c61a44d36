"""The reversible-jump chain: birth, death, update and swap moves over one frame's people."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from trackers.single_view.mcmc.posterior import Observations, Prior, log_joint, log_motion, log_own
from trackers.single_view.mcmc.state import BODY_X, DIMENSIONS, X

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

JUMP_SHARE, SWAP_SHARE = 0.15, 0.03  # of the moves; the rest are updates
BURN_IN = 0.5
SETTLING = 0.2  # only updates come first, lest someone die for a poor prediction
SAMPLES = 40


@njit(cache=True)
def run_chain(
    prior: Prior, seen: Observations, start: Flags, moves: int, rng: np.random.Generator
) -> tuple[Floats, Flags]:
    """Evenly spaced samples from after the burn-in: everyone's state, and who is present."""
    people = len(start)
    states, present = prior.predictions.sum(axis=1) / prior.predictions.shape[1], start.copy()
    own, motion = np.empty(people), np.empty(people)
    for person in range(people):
        own[person] = log_own(prior, seen, person, states[person])
        motion[person] = log_motion(prior, person, states[person])
        present[person] &= own[person] + motion[person] > -math.inf
    joint = log_joint(prior, seen, states, present)

    kept_states = np.empty((SAMPLES, people, DIMENSIONS))
    kept_present = np.empty((SAMPLES, people), np.bool_)
    kept = 0
    for move in range(1, moves + 1):
        person, kind = int(rng.random() * people), rng.random()
        if move > SETTLING * moves and kind < JUMP_SHARE:
            if present[person]:
                joint = _death(prior, seen, states, present, own, joint, person, rng)
            else:
                joint = _birth(prior, seen, states, present, own, motion, joint, person, rng)
        elif move > SETTLING * moves and kind < JUMP_SHARE + SWAP_SHARE:
            other = int(rng.random() * people)
            if other != person and present[person] and present[other]:
                _swap(prior, seen, states, own, motion, person, other, rng)
        elif present[person]:
            joint = _update(prior, seen, states, present, own, motion, joint, person, rng)
        while kept < SAMPLES and move >= moves * (1 - (1 - BURN_IN) * (1 - (kept + 1) / SAMPLES)):
            kept_states[kept], kept_present[kept] = states, present
            kept += 1
    return kept_states, kept_present


@njit(cache=True)
def _accepts(log_ratio: float, rng: np.random.Generator) -> bool:
    return rng.random() < math.exp(min(log_ratio, 0.0))


@njit(cache=True)
def _birth(
    prior: Prior,
    seen: Observations,
    states: Floats,
    present: Flags,
    own: Floats,
    motion: Floats,
    joint: float,
    person: int,
    rng: np.random.Generator,
) -> float:
    """The state is drawn from the motion prior, which so cancels here and in a death."""
    centre = prior.predictions[person, int(rng.random() * prior.predictions.shape[1])]
    for index in range(DIMENSIONS):
        states[person, index] = rng.normal(centre[index], prior.deviations[person, index])
    own[person] = log_own(prior, seen, person, states[person])
    if own[person] == -math.inf:
        return joint
    present[person] = True
    proposed = log_joint(prior, seen, states, present)
    if _accepts(own[person] + proposed - joint, rng):
        motion[person] = log_motion(prior, person, states[person])
        return proposed
    present[person] = False
    return joint


@njit(cache=True)
def _death(
    prior: Prior,
    seen: Observations,
    states: Floats,
    present: Flags,
    own: Floats,
    joint: float,
    person: int,
    rng: np.random.Generator,
) -> float:
    present[person] = False
    proposed = log_joint(prior, seen, states, present)
    if _accepts(proposed - joint - own[person], rng):
        return proposed
    present[person] = True
    return joint


@njit(cache=True)
def _update(
    prior: Prior,
    seen: Observations,
    states: Floats,
    present: Flags,
    own: Floats,
    motion: Floats,
    joint: float,
    person: int,
    rng: np.random.Generator,
) -> float:
    """A symmetric step of the head or of the body."""
    state, before = states[person], states[person].copy()
    first, end = (X, BODY_X) if rng.random() < 0.7 else (BODY_X, DIMENSIONS)
    stride = 0.15 + 0.7 * rng.random()
    for index in range(first, end):
        state[index] += stride * prior.deviations[person, index] * rng.standard_normal()
    new_own = log_own(prior, seen, person, state)
    if new_own > -math.inf:
        new_motion = log_motion(prior, person, state)
        proposed = log_joint(prior, seen, states, present)
        if _accepts(new_own + new_motion + proposed - own[person] - motion[person] - joint, rng):
            own[person], motion[person] = new_own, new_motion
            return proposed
    state[:] = before
    return joint


@njit(cache=True)
def _swap(
    prior: Prior,
    seen: Observations,
    states: Floats,
    own: Floats,
    motion: Floats,
    first: int,
    second: int,
    rng: np.random.Generator,
) -> None:
    """Two people trade places. The joint terms don't know who is who, so they stay as they are."""
    one, other = states[first].copy(), states[second].copy()
    new_own = log_own(prior, seen, first, other), log_own(prior, seen, second, one)
    new_motion = log_motion(prior, first, other), log_motion(prior, second, one)
    before = own[first] + own[second] + motion[first] + motion[second]
    if _accepts(sum(new_own) + sum(new_motion) - before, rng):
        states[first], states[second] = other, one
        own[first], own[second] = new_own
        motion[first], motion[second] = new_motion
