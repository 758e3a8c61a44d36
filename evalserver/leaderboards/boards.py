"""A benchmark's finished entries as one visitor may see them, ranked."""

from dataclasses import dataclass

from django.db.models import Exists, OuterRef, Q, QuerySet

from evalserver import access
from evalserver.benchmarks.models import Benchmark
from evalserver.submissions.models import Status, Submission
from metrics.catalogue import Direction, Measure
from metrics.ranking import Standing, rank_entries
from metrics.repeats import Summary

SPEED = "speed"


@dataclass(frozen=True)
class Selection:
    """Which entries a board lists. By default, the public ones and all of the visitor's own."""

    public_only: bool = False
    team: int | None = None  # the public ones and this team's
    mode: str = ""
    detections: str = ""


@dataclass(frozen=True)
class Entry:
    submission: Submission
    standing: Standing | None  # None while the scores are sealed

    @property
    def summary(self) -> Summary:
        if self.standing is None:
            return Summary({}, {})
        return Summary(self.submission.combined or {}, self.submission.deviations or {})

    @property
    def frames_per_second(self) -> float | None:
        return self.submission.frames_per_second if self.standing else None


def published(benchmark: Benchmark) -> QuerySet[Submission]:
    return benchmark.submissions.filter(status=Status.DONE, published__isnull=False, hidden=False)


def listed(
    visitor: access.Visitor, benchmark: Benchmark, chosen: Selection
) -> QuerySet[Submission]:
    """Of a method's published entries, the public sees the one published last."""
    later = published(benchmark).filter(
        method=OuterRef("method"), published__gt=OuterRef("published")
    )
    shown = Q(~Exists(later), published__isnull=False, hidden=False)
    if not chosen.public_only:
        shown |= access.insider(visitor) & (Q(team=chosen.team) if chosen.team else Q())
    tags = {"method__mode": chosen.mode, "method__detections": chosen.detections}
    wanted = {name: value for name, value in tags.items() if value}
    return benchmark.submissions.filter(shown, status=Status.DONE, **wanted)


def ranked_entries(
    visitor: access.Visitor, benchmark: Benchmark, chosen: Selection | None = None
) -> list[Entry]:
    """Best first, and the earlier first among equals. Sealed entries are in order of arrival."""
    found = listed(visitor, benchmark, chosen or Selection())
    submissions = list(found.select_related("method", "owner", "team"))
    if not access.may(visitor, access.Action.SEE_SCORES, benchmark):
        return [Entry(submission, None) for submission in submissions]
    standings = rank_entries([each.combined or {} for each in submissions], benchmark.protocol)
    ranked = sorted(zip(submissions, standings, strict=True), key=lambda pair: pair[1].rank)
    return [Entry(*pair) for pair in ranked]


def sorted_by(entries: list[Entry], key: str, *, descending: bool) -> list[Entry]:
    """Undefined values come last in both directions."""

    def order(entry: Entry) -> tuple[bool, float]:
        value = value_of(entry, key)
        return value is None, (value or 0) * (-1 if descending else 1)

    return sorted(entries, key=order)


def value_of(entry: Entry, key: str) -> float | None:
    return entry.frames_per_second if key == SPEED else entry.summary.means.get(key)


def best_value(entries: list[Entry], measure: Measure) -> float | None:
    """None where there is no contest: one entry, or a measure with no better direction."""
    values = [value for entry in entries if (value := value_of(entry, measure.key)) is not None]
    if len(entries) < 2 or measure.direction is Direction.NEITHER:
        return None
    return (max if measure.direction is Direction.HIGHER else min)(values, default=None)
