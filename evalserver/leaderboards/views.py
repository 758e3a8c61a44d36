from dataclasses import dataclass
from typing import Self

from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.views.decorators.http import require_safe

from evalserver import access
from evalserver.access import Action
from evalserver.benchmarks.models import Benchmark
from evalserver.leaderboards.boards import SPEED, best_value, published, ranked_entries, sorted_by
from evalserver.leaderboards.selecting import selection_of
from evalserver.pages.tables import cells, chosen_family, family_tabs
from evalserver.submissions.models import UNFINISHED, Detections, Mode
from evalserver.submissions.quotas import why_closed
from evalserver.teams.models import Team
from metrics.catalogue import Direction, measures_for

ENTRIES_A_PAGE = 50
PENDING_SHOWN = 20


@dataclass(frozen=True)
class Sorting:
    """From `?sort=KEY` for rising values, or `?sort=-KEY` for falling ones."""

    key: str
    descending: bool

    @classmethod
    def of(cls, query: QueryDict) -> Self:
        sort = query.get("sort", "")
        return cls(sort.removeprefix("-"), sort.startswith("-"))

    def state(self, key: str) -> str | None:
        return ("descending" if self.descending else "ascending") if key == self.key else None

    def on_click(self, key: str, direction: Direction) -> str:
        """The first click puts the best on top, and the next one turns the order round."""
        descending = not self.descending if key == self.key else direction is not Direction.LOWER
        return f"-{key}" if descending else key


@require_safe
def leaderboard(request: HttpRequest, slug: str) -> HttpResponse:
    visitor = request.user
    benchmark = access.get_benchmark(visitor, slug)
    measures = measures_for(benchmark.protocol)
    tabs = family_tabs(benchmark.protocol)
    family = chosen_family(tabs, request.GET.get("family"))
    sorting, selection = Sorting.of(request.GET), selection_of(request.GET)
    is_sorted = sorting.key in (*measures, SPEED)

    entries = ranked_entries(visitor, benchmark, selection)
    if is_sorted:
        entries = sorted_by(entries, sorting.key, descending=sorting.descending)
    best = {measure.key: best_value(entries, measure) for measure in family.measures}
    page = Paginator(entries, ENTRIES_A_PAGE).get_page(request.GET.get("page"))
    columns = [
        (measure, sorting.state(measure.key), sorting.on_click(measure.key, measure.direction))
        for measure in family.measures
    ]
    shown = Q(published__isnull=False, hidden=False) | access.insider(visitor)
    pending = benchmark.submissions.filter(shown, status__in=UNFINISHED).select_related("method")
    context = {
        **_about(visitor, benchmark),
        "ranked_by": [measures[key] for key in benchmark.protocol.ranked_by],
        "tabs": tabs,
        "family": family,
        "columns": columns,
        "selection": selection,
        "teams": Team.objects.filter(pk__in=access.roles_of(visitor)),
        "modes": Mode.choices,
        "detections": Detections.choices,
        "is_sorted": is_sorted,
        "has_speed": any(entry.frames_per_second for entry in entries),
        "speed_state": sorting.state(SPEED),
        "speed_sort": sorting.on_click(SPEED, Direction.HIGHER),
        "has_repeats": any(entry.submission.run_count > 1 for entry in page),
        "page": page,
        "rows": [
            (entry, access.author_of(visitor, entry.submission), cells(family, entry.summary, best))
            for entry in page
        ],
        "pending": pending[:PENDING_SHOWN],
    }
    return render(request, "leaderboards/leaderboard.html", context)


def _about(visitor: access.Visitor, benchmark: Benchmark) -> dict[str, object]:
    return {
        "benchmark": benchmark,
        "other_split": access.other_split(visitor, benchmark),
        "sequences": benchmark.sequences.defer("recording_files"),
        "closed": why_closed(benchmark),
        "sees_scores": access.may(visitor, Action.SEE_SCORES, benchmark),
        "sees_truth": access.may(visitor, Action.SEE_FRAMES, benchmark),
        "is_organiser": access.may(visitor, Action.MANAGE, benchmark),
    }


@require_safe
def history(request: HttpRequest, slug: str) -> HttpResponse:
    """Every published entry, in the order of publication."""
    benchmark = access.get_benchmark(request.user, slug, Action.SEE_SCORES)
    measures = measures_for(benchmark.protocol)
    ranking = measures[benchmark.protocol.ranked_by[-1]]
    context = {
        "benchmark": benchmark,
        "measure": measures.get(request.GET.get("measure", ""), ranking),
        "choices": family_tabs(benchmark.protocol)[0].measures,
        "is_empty": not published(benchmark).exists(),
    }
    return render(request, "leaderboards/history.html", context)
