"""Fit: how closely the boxes sit on the people, whatever their ids."""

from dataclasses import dataclass

from metrics.measure import HIGHER, LOWER, NUMBER, RATE, Values, declare, ratio

# fmt: off
FAMILY = declare(
    "fit", "Fit",
    "How many people are found, and how closely the boxes sit on them, whatever their ids.",
    ("dD", "dD", LOWER, NUMBER,
     "Size error: the mean of 1 minus the coverage F of the matches."),
    ("dDist", "dDist", LOWER, NUMBER,
     "Position error: the mean distance between matched centres, in ground-truth widths and "
     "heights."),
    ("Precision", "Precision", HIGHER, RATE,
     "The share of the estimates that are matched, one to one, under the coverage test."),
    ("Recall", "Recall", HIGHER, RATE,
     "The share of the ground truth that is matched, one to one, under the coverage test."),
)
# fmt: on


@dataclass(frozen=True)
class FitCounts:
    matches: int
    truths: int
    estimates: int
    misfit_sum: float
    offset_sum: float

    def values(self) -> Values:
        return {
            "dD": ratio(self.misfit_sum, self.matches),
            "dDist": ratio(self.offset_sum, self.matches),
            "Precision": ratio(self.matches, self.estimates),
            "Recall": ratio(self.matches, self.truths),
        }
