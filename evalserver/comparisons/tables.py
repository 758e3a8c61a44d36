"""A comparison as rows of cells, with the best of each contest marked."""

from collections.abc import Iterable

from evalserver.comparisons.comparison import Comparison, Contender, Group
from evalserver.pages.tables import Cell, cells
from metrics.catalogue import Direction, Family, Measure
from metrics.repeats import Summary


def best_of(values: Iterable[float | None], measure: Measure) -> float | None:
    defined = [value for value in values if value is not None]
    return (min if measure.direction is Direction.LOWER else max)(defined, default=None)


def score_rows(found: Comparison) -> list[tuple[Contender, list[Cell]]]:
    family = Family("compared", "", "", tuple(found.measures))
    best = {
        measure.key: best_of((c.summary.means.get(measure.key) for c in found.contenders), measure)
        for measure in found.measures
    }
    return [(each, cells(family, each.summary, best, each.intervals)) for each in found.contenders]


def sequence_rows(found: Comparison) -> list[tuple[str, list[tuple[Contender, Cell]]]]:
    rows = []
    for place, sequence in enumerate(found.sequences):
        row = _contest([each.by_sequence[place] for each in found.contenders], found.measure)
        rows.append((sequence.name, list(zip(found.contenders, row, strict=True))))
    return rows


def group_rows(found: Comparison) -> list[tuple[Group, list[Cell]]]:
    key = found.measure.key
    return [
        (group, _contest([Summary({key: score}, {}) for score in group.scores], found.measure))
        for group in found.groups
    ]


def _contest(summaries: list[Summary], measure: Measure) -> list[Cell]:
    family = Family("compared", "", "", (measure,))
    best = {measure.key: best_of((each.means[measure.key] for each in summaries), measure)}
    return [cell for summary in summaries for cell in cells(family, summary, best)]
