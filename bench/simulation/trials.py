"""How often the statistics are wrong, over many seeded trials."""

from dataclasses import replace

import numpy as np

from metrics.catalogue import measures_for
from metrics.protocols import get_protocol
from metrics.significance import Tally, Verdict, compare_pairs, intervals

from .entries import World

PROTOCOL = get_protocol("mot17")
MEASURES = measures_for(PROTOCOL)


def called_different(world: World, skills: list[float], key: str, trials: int) -> float:
    """The share of trials in which any two of the entries are called different."""
    rng, called = np.random.default_rng(1), 0
    for _ in range(trials):
        tallies = [Tally(runs, [key]) for runs in world.entries(skills, rng)]
        pairs = compare_pairs(tallies, MEASURES[key])
        called += any(pair.verdict is Verdict.DIFFERENT for pair in pairs)
    return called / trials


def bootstrap_called_different(world: World, trials: int) -> float:
    """For contrast: how often a plain percentile bootstrap parts two equal entries, by MOTA."""
    rng, called, count = np.random.default_rng(1), 0, world.sequences
    for _ in range(trials):
        weights = rng.multinomial(count, np.full(count, 1 / count), 400)
        tallies = [Tally(runs, ["MOTA"]) for runs in world.entries([0, 0], rng)]
        first, second = (each.values(weights @ each.by_sequence, ["MOTA"]) for each in tallies)
        low, high = np.quantile(first - second, [0.025, 0.975])
        called += not low <= 0 <= high
    return called / trials


def coverage(world: World, keys: tuple[str, ...], trials: int) -> dict[str, float]:
    """How often an interval holds the score on endless sequences and runs."""
    rng = np.random.default_rng(2)
    luck = float(np.hypot(world.seed_luck, world.run_luck))
    endless = replace(world, sequences=10 * trials, runs=1, seed_luck=luck, run_luck=0)
    everything = Tally(endless.entries([0], rng)[0], keys)
    expected = everything.by_sequence.mean(axis=0, keepdims=True) * world.sequences
    truth = dict(zip(keys, everything.values(expected, keys)[0], strict=True))
    held = dict.fromkeys(keys, 0)
    for _ in range(trials):
        found = intervals(Tally(world.entries([0], rng)[0], keys), [MEASURES[key] for key in keys])
        for key, (low, high) in found.items():
            held[key] += low <= truth[key] <= high
    return {key: times / trials for key, times in held.items()}
