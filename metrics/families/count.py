"""Count: the size of what was scored."""

from dataclasses import dataclass

from metrics.measure import COUNT, NEITHER, Values, declare

# fmt: off
FAMILY = declare(
    "count", "Count",
    "How much was scored, after the protocol's rules.",
    ("Dets", "Estimates", NEITHER, COUNT,
     "The tracker's boxes or points that were scored."),
    ("GT_Dets", "Ground truths", NEITHER, COUNT,
     "The labelled boxes or points that were scored."),
    ("IDs", "Ids", NEITHER, COUNT,
     "The distinct ids among the scored estimates."),
    ("GT_IDs", "People", NEITHER, COUNT,
     "The distinct ids in the scored ground truth."),
    ("Frames", "Frames", NEITHER, COUNT,
     "The scored frames or labelled instants of one sequence; it has no combined value."),
)
# fmt: on


@dataclass(frozen=True)
class Totals:
    truths: int
    estimates: int
    truth_ids: int
    estimate_ids: int
    frames: int

    def values(self) -> Values:
        return {
            "Dets": self.estimates,
            "GT_Dets": self.truths,
            "IDs": self.estimate_ids,
            "GT_IDs": self.truth_ids,
        }
