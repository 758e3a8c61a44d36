"""Identity: how well one id for each person explains a whole sequence."""

from dataclasses import dataclass

from metrics.measure import COUNT, HIGHER, LOWER, RATE, Values, declare

# fmt: off
FAMILY = declare(
    "identity", "Identity",
    "How much is tracked correctly when each person may keep only one id for the whole sequence.",
    ("IDF1", "IDF1", HIGHER, RATE,
     "The harmonic mean of identity recall and identity precision."),
    ("IDR", "IDR", HIGHER, RATE,
     "Identity recall: the share of the ground truth found by the person's own id."),
    ("IDP", "IDP", HIGHER, RATE,
     "Identity precision: the share of the estimates that lie on their id's own person."),
    ("IDTP", "IDTP", HIGHER, COUNT,
     "Matches under the best one-to-one pairing of people and ids."),
    ("IDFN", "IDFN", LOWER, COUNT,
     "Ground truth that the person's own id does not find."),
    ("IDFP", "IDFP", LOWER, COUNT,
     "Estimates that do not lie on their id's own person."),
)
# fmt: on


@dataclass(frozen=True)
class IdentityCounts:
    matches: int
    misses: int
    false_positives: int

    def values(self) -> Values:
        return {
            "IDF1": self.matches / max(self.matches + (self.misses + self.false_positives) / 2, 1),
            "IDR": self.matches / max(self.matches + self.misses, 1),
            "IDP": self.matches / max(self.matches + self.false_positives, 1),
            "IDTP": self.matches,
            "IDFN": self.misses,
            "IDFP": self.false_positives,
        }
