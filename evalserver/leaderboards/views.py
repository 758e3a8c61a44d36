from dataclasses import dataclass

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from evalserver.benchmarks.models import Benchmark
from evalserver.leaderboards.boards import best_value, ranked_entries, sorted_by
from evalserver.pages.tables import cells, chosen_family, family_tabs
from evalserver.submissions.models import UNFINISHED
from metrics.catalogue import Direction, measures_for

ENTRIES_A_PAGE = 100
PENDING_SHOWN = 20


@dataclass(frozen=True)
class Sorting:
    """From `?sort=KEY` for rising values, or `?sort=-KEY` for falling ones."""

    key: str
    descending: bool

    def state(self, key: str) -> str | None:
        return ("descending" if self.descending else "ascending") if key == self.key else None

    def on_click(self, key: str, direction: Direction) -> str:
        """The first click puts the best on top, and the next one turns the order round."""
        descending = not self.descending if key == self.key else direction is not Direction.LOWER
        return f"-{key}" if descending else key


@require_safe
def leaderboard(request: HttpRequest, slug: str) -> HttpResponse:
    benchmark = get_object_or_404(Benchmark, slug=slug)
    measures = measures_for(benchmark.protocol)
    tabs = family_tabs(benchmark.protocol)
    family = chosen_family(tabs, request.GET.get("family"))
    sort = request.GET.get("sort", "")
    sorting = Sorting(sort.removeprefix("-"), sort.startswith("-"))

    entries = ranked_entries(benchmark)
    if sorting.key in (*measures, "speed"):
        entries = sorted_by(entries, sorting.key, descending=sorting.descending)
    best = {measure.key: best_value(entries, measure) for measure in family.measures}
    page = Paginator(entries, ENTRIES_A_PAGE).get_page(request.GET.get("page"))
    columns = [
        (measure, sorting.state(measure.key), sorting.on_click(measure.key, measure.direction))
        for measure in family.measures
    ]
    pending = benchmark.submissions.filter(status__in=UNFINISHED)
    context = {
        "benchmark": benchmark,
        "sequences": benchmark.sequences.defer("recording_files"),
        "ranked_by": [measures[key] for key in benchmark.protocol.ranked_by],
        "tabs": tabs,
        "family": family,
        "columns": columns,
        "is_sorted": sorting.key in (*measures, "speed"),
        "has_speed": any(entry.submission.frames_per_second for entry in entries),
        "speed_state": sorting.state("speed"),
        "speed_sort": sorting.on_click("speed", Direction.HIGHER),
        "has_repeats": any(entry.submission.run_count > 1 for entry in page),
        "page": page,
        "rows": [(entry, cells(family, entry.summary, best)) for entry in page],
        "pending": pending[:PENDING_SHOWN],
    }
    return render(request, "leaderboards/leaderboard.html", context)
