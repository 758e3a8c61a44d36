"""Confidence intervals, by leaving out one sequence at a time (the jackknife)."""

from collections.abc import Sequence
from math import exp, hypot, sqrt

import numpy as np

from metrics.measure import Measure, Unit
from metrics.significance.seeds import shared_seed_error
from metrics.significance.tally import Tally

Interval = tuple[float, float]

CONFIDENCE = 0.95
FEWEST_SEQUENCES = 5
# False positives and switches have no limit, so these rates have only one bound.
_WITHOUT_FLOOR = {"MOTA", "A_MOTA", "MODA", "sMOTA", "MOTAL"}
_WITHOUT_CEILING = {"FP_ratio", "IDSW_ratio"}
_ROUNDING = 1e-9
_LARGEST_EXPONENT = 50


def intervals(tally: Tally, measures: Sequence[Measure]) -> dict[str, Interval]:
    """Where each score would lie on many more sequences of the same kind.

    There is none for a measure that is undefined, or the same on every sequence, as no spread
    can be told from that. There are none at all with too few sequences.
    """
    count = tally.sequence_count
    if count < FEWEST_SEQUENCES:
        return {}
    keys = [measure.key for measure in measures]
    # Scaled up, so that a total stays one over as many sequences.
    without_one = (tally.by_sequence.sum(axis=0) - tally.by_sequence) * count / (count - 1)
    sequence_errors = tally.values(without_one, keys).std(axis=0) * sqrt(count - 1)
    by_sequences = sequence_errors * [_student(tally.effective_sequences(key)) for key in keys]
    by_seeds = _student(tally.run_count) * shared_seed_error(tally, keys)
    margins = map(hypot, by_sequences, by_seeds)
    return {
        measure.key: _within_bounds(measure, value, margin)
        for measure, value, margin in zip(
            measures, tally.combined(keys).tolist(), margins, strict=True
        )
        if np.isfinite(value) and margin > _ROUNDING * max(abs(value), 1)
    }


def _student(samples: float) -> float:
    from scipy.special import stdtrit  # slow to import, and most pages never need it

    return float(stdtrit(max(samples - 1, 1), (1 + CONFIDENCE) / 2))


def _within_bounds(measure: Measure, value: float, margin: float) -> Interval:
    """The margin applies on a log or logit scale: scores are skewed away from their bounds."""
    if measure.key in _WITHOUT_FLOOR:
        least_errors, most_errors = _above_zero(1 - value, margin)
        return 1 - most_errors, 1 - least_errors
    if measure.unit is not Unit.RATE or measure.key in _WITHOUT_CEILING:
        return _above_zero(value, margin)
    if value >= 1:
        return max(1 - margin, 0), 1
    low_odds, high_odds = _above_zero(value / (1 - value), margin / (1 - value) ** 2)
    return low_odds / (1 + low_odds), high_odds / (1 + high_odds)


def _above_zero(value: float, margin: float) -> Interval:
    if value <= 0:
        return 0, margin
    factor = exp(min(margin / value, _LARGEST_EXPONENT))
    return value / factor, value * factor
