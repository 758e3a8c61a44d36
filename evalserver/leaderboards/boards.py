"""A benchmark's finished entries, ranked."""

from dataclasses import dataclass

from evalserver.benchmarks.models import Benchmark
from evalserver.submissions.models import Status, Submission
from metrics.catalogue import Direction, Measure
from metrics.ranking import Standing, rank_entries
from metrics.repeats import Summary


@dataclass(frozen=True)
class Entry:
    submission: Submission
    standing: Standing

    @property
    def summary(self) -> Summary:
        return Summary(self.submission.combined or {}, self.submission.deviations or {})


def ranked_entries(benchmark: Benchmark) -> list[Entry]:
    """Best first. Of entries that share a rank, the earlier comes first."""
    finished = list(benchmark.submissions.filter(status=Status.DONE).select_related("owner"))
    standings = rank_entries([each.combined or {} for each in finished], benchmark.protocol)
    entries = map(Entry, finished, standings)
    return sorted(entries, key=lambda entry: entry.standing.rank)


def sorted_by(entries: list[Entry], key: str, *, descending: bool) -> list[Entry]:
    """Undefined values come last in both directions."""

    def order(entry: Entry) -> tuple[bool, float]:
        value = value_of(entry, key)
        return value is None, (value or 0) * (-1 if descending else 1)

    return sorted(entries, key=order)


def value_of(entry: Entry, key: str) -> float | None:
    if key == "speed":
        return entry.submission.frames_per_second
    return entry.summary.means.get(key)


def best_value(entries: list[Entry], measure: Measure) -> float | None:
    """None where there is no contest: one entry, or a measure with no better direction."""
    values = [value for entry in entries if (value := value_of(entry, measure.key)) is not None]
    if len(entries) < 2 or measure.direction is Direction.NEITHER:
        return None
    return (max if measure.direction is Direction.HIGHER else min)(values, default=None)
