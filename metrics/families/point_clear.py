"""CLEAR on 3D points, as the CLEAR evaluations of 2006 and 2007 define it."""

from dataclasses import dataclass

from metrics.measure import COUNT, HIGHER, LOWER, MM, RATE, Values, declare, ratio

# fmt: off
FAMILY = declare(
    "clear", "CLEAR",
    "Misses, false positives and mismatches at each labelled instant, by distance on the floor.",
    ("MOTA", "MOTA", HIGHER, RATE,
     "Tracking accuracy: 1 minus misses, false positives and mismatches per labelled position. "
     "It can be negative."),
    ("A_MOTA", "A-MOTA", HIGHER, RATE,
     "Acoustic tracking accuracy: MOTA with no penalty for mismatches."),
    ("MOTP_mm", "MOTP", LOWER, MM,
     "Tracking precision: the mean distance of the matches on the floor plane."),
    ("FN_ratio", "Miss ratio", LOWER, RATE,
     "Misses per labelled position."),
    ("FP_ratio", "FP ratio", LOWER, RATE,
     "False positives per labelled position."),
    ("IDSW_ratio", "Mismatch ratio", LOWER, RATE,
     "Mismatches per labelled position."),
    ("CLR_TP", "Matches", HIGHER, COUNT,
     "Labelled positions paired with an estimate."),
    ("CLR_FN", "Misses", LOWER, COUNT,
     "Labelled positions with no match."),
    ("CLR_FP", "False positives", LOWER, COUNT,
     "Estimates with no match."),
    ("IDSW", "Mismatches", LOWER, COUNT,
     "How often a new match overturns the stored pairing of people and ids."),
)
# fmt: on


@dataclass(frozen=True)
class PointClearCounts:
    matches: int
    misses: int
    false_positives: int
    switches: int
    distance_sum: float

    def values(self) -> Values:
        truths = self.matches + self.misses
        return {
            "MOTA": ratio(self.matches - self.false_positives - self.switches, truths),
            "A_MOTA": ratio(self.matches - self.false_positives, truths),
            "MOTP_mm": ratio(self.distance_sum, self.matches),
            "FN_ratio": ratio(self.misses, truths),
            "FP_ratio": ratio(self.false_positives, truths),
            "IDSW_ratio": ratio(self.switches, truths),
            "CLR_TP": self.matches,
            "CLR_FN": self.misses,
            "CLR_FP": self.false_positives,
            "IDSW": self.switches,
        }
