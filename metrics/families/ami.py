"""The measures of the AMI head-tracking evaluation: fitting, configuration, identification."""

from dataclasses import dataclass

from metrics.measure import HIGHER, LOWER, NUMBER, RATE, Values, declare, ratio

# fmt: off
FAMILY = declare(
    "ami", "AMI",
    "Fitting, configuration and identification, where one estimate may cover several people and "
    "several estimates one person.",
    ("AMI_Fit", "Fitting F", HIGHER, RATE,
     "The mean coverage F of all pairs that pass the coverage test."),
    ("AMI_CD", "CD", LOWER, NUMBER,
     "Counting distance: how far the number of estimates is from that of people, per person "
     "and frame."),
    ("AMI_IdF", "Identity F", HIGHER, RATE,
     "The harmonic mean of object purity and tracker purity."),
    ("AMI_FN", "FN", LOWER, NUMBER,
     "False negatives: people whom no estimate covers, per person and frame."),
    ("AMI_FP", "FP", LOWER, NUMBER,
     "False positives: estimates that cover nobody, per person and frame."),
    ("AMI_MT", "MT", LOWER, NUMBER,
     "Multiple trackers: estimates on a person beyond the first, per person and frame."),
    ("AMI_MO", "MO", LOWER, NUMBER,
     "Multiple objects: people under an estimate beyond the first, per person and frame."),
    ("AMI_FIT", "FIT", LOWER, NUMBER,
     "Falsely identified trackers: a person is covered by an id other than their usual one, "
     "per person and frame."),
    ("AMI_FIO", "FIO", LOWER, NUMBER,
     "Falsely identified objects: an id covers someone other than its usual person, per person "
     "and frame."),
    ("AMI_OP", "OP", HIGHER, RATE,
     "Object purity: the share of a person's frames covered by their usual id, averaged over "
     "people."),
    ("AMI_TP", "TP", HIGHER, RATE,
     "Tracker purity: the share of an id's frames spent on its usual person, averaged over ids."),
)
# fmt: on


@dataclass(frozen=True)
class AmiCounts:
    frames: int
    # Sums over frames, of the frame's count divided by its people (at least 1).
    false_negatives: float
    false_positives: float
    multiple_trackers: float
    multiple_objects: float
    counting_distance: float
    falsely_identified_trackers: float
    falsely_identified_objects: float

    truth_tracks: int
    estimate_tracks: int
    object_purity_sum: float
    tracker_purity_sum: float
    passing_pairs: int
    coverage_sum: float

    def values(self) -> Values:
        objects = self.object_purity_sum / max(self.truth_tracks, 1)
        trackers = self.tracker_purity_sum / max(self.estimate_tracks, 1)
        return {
            "AMI_Fit": ratio(self.coverage_sum, self.passing_pairs),
            "AMI_CD": ratio(self.counting_distance, self.frames),
            "AMI_IdF": ratio(2 * objects * trackers, objects + trackers) or 0.0,
            "AMI_FN": ratio(self.false_negatives, self.frames),
            "AMI_FP": ratio(self.false_positives, self.frames),
            "AMI_MT": ratio(self.multiple_trackers, self.frames),
            "AMI_MO": ratio(self.multiple_objects, self.frames),
            "AMI_FIT": ratio(self.falsely_identified_trackers, self.frames),
            "AMI_FIO": ratio(self.falsely_identified_objects, self.frames),
            "AMI_OP": objects,
            "AMI_TP": trackers,
        }
