"""Whether two entries differ: a paired permutation test over sequences, with Holm's correction."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from itertools import combinations
from math import ceil, comb, isnan, log2

import numpy as np

from metrics.measure import Direction, Measure
from metrics.significance.seeds import shared_seed_error
from metrics.significance.tally import Array, Tally

LEVEL = 0.05
_ENUMERATED = 14  # up to this many sequences, every way of swapping them is tried
_SWAPS = 2**_ENUMERATED
_ROUNDING = 1e-9


class Verdict(StrEnum):
    DIFFERENT = "different"
    CANNOT_TELL = "cannot_tell"
    TOO_FEW_SEQUENCES = "too_few_sequences"
    UNDEFINED = "undefined"  # one of the two has no value


@dataclass(frozen=True)
class Pair:
    ahead: int  # the index of the entry with the better score
    behind: int
    verdict: Verdict
    difference: float | None = None  # never negative
    p_value: float | None = None  # corrected for the number of pairs


def sequences_needed(entries: int) -> int:
    """With fewer, not even winning on every sequence would pass the test."""
    return ceil(log2(2 * comb(entries, 2) / LEVEL))


def compare_pairs(tallies: Sequence[Tally], measure: Measure) -> list[Pair]:
    """Every pair. The chance that any two equal entries are called different is at most LEVEL."""
    keys = [measure.key]
    sign = -1 if measure.direction is Direction.LOWER else 1
    merits = [sign * float(tally.combined(keys)[0]) for tally in tallies]
    pairs = [
        (b, a) if merits[b] > merits[a] or isnan(merits[a]) else (a, b)
        for a, b in combinations(range(len(tallies)), 2)
    ]
    gaps = {(a, b): gap for a, b in pairs if not isnan(gap := merits[a] - merits[b])}

    p_values = {}
    if tallies[0].sequence_count >= sequences_needed(len(tallies)):
        rng = np.random.default_rng(0)
        luck = [_seed_luck(tally, measure.key, rng) for tally in tallies]
        raw = [
            _p_value(sign * _leads(tallies[a], tallies[b], measure.key), luck[a] - luck[b])
            for a, b in gaps
        ]
        p_values = dict(zip(gaps, holm(raw), strict=True))

    def verdict(pair: tuple[int, int]) -> Verdict:
        if pair not in gaps:
            return Verdict.UNDEFINED
        if pair not in p_values:
            return Verdict.TOO_FEW_SEQUENCES
        return Verdict.DIFFERENT if p_values[pair] <= LEVEL else Verdict.CANNOT_TELL

    return [Pair(*pair, verdict(pair), gaps.get(pair), p_values.get(pair)) for pair in pairs]


def holm(p_values: Sequence[float]) -> list[float]:
    """The smallest is multiplied by their number, the next by one less, and so on."""
    corrected, largest = [1.0] * len(p_values), 0.0
    for place, index in enumerate(np.argsort(p_values, kind="stable")):
        largest = max(largest, (len(p_values) - place) * p_values[index])
        corrected[index] = min(largest, 1.0)
    return corrected


def _leads(first: Tally, second: Tally, key: str) -> Array:
    """What each sequence adds to the first entry's lead in the combined score.

    The other sequences are held halfway between the two entries. So swapping the entries on one
    sequence turns that lead's sign and changes no other, which makes the test exact.
    """
    halfway = (first.by_sequence + second.by_sequence).sum(axis=0) / 2
    step = (first.by_sequence - second.by_sequence) / 2
    leads = (first.values(halfway + step, [key]) - first.values(halfway - step, [key]))[:, 0]
    return np.where(np.abs(leads) > _ROUNDING, leads, 0)


def _seed_luck(tally: Tally, key: str, rng: np.random.Generator) -> Array:
    """How far other runs might have moved the score, once for each way of swapping."""
    error = shared_seed_error(tally, [key])[0]
    return error * rng.standard_t(tally.run_count - 1, _SWAPS) if error else np.zeros(_SWAPS)


def _p_value(leads: Array, luck: Array) -> float:
    """How often swapping the entries on some sequences leaves as large a lead, either way."""
    observed = leads.sum() * (1 - _ROUNDING)
    swapped = np.einsum("ws,s->w", _signs(len(leads)), leads)
    # Doubt about the seeds may weaken the evidence, but never strengthen it.
    return max(float(np.mean(np.abs(null) >= observed)) for null in (swapped, swapped + luck))


@lru_cache(maxsize=2)
def _signs(sequences: int) -> Array:
    if sequences <= _ENUMERATED:
        swaps = np.arange(_SWAPS)[:, None] >> np.arange(sequences) & 1
    else:
        swaps = np.random.default_rng(0).integers(2, size=(_SWAPS, sequences))
        swaps[0] = 0  # what was observed is one of the ways, so a p-value is never 0
    return 1.0 - 2 * swaps
