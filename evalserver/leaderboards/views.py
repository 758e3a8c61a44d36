import threading
from collections.abc import Hashable

from cachetools import TTLCache, cached
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.views.decorators.http import require_safe

from evalserver import access
from evalserver.access import Action
from evalserver.benchmarks.models import Benchmark
from evalserver.leaderboards.boards import Board, Sorting, board_of, published
from evalserver.leaderboards.ranking import SPEED
from evalserver.leaderboards.selecting import selection_of
from evalserver.pages.tables import cells, chosen_family, family_tabs
from evalserver.submissions.models import UNFINISHED, Detections, Mode
from evalserver.submissions.quotas import why_closed
from evalserver.teams.models import Team
from metrics.catalogue import Direction, measures_for

ENTRIES_A_PAGE = 50
PENDING_SHOWN = 20


@require_safe
def leaderboard(request: HttpRequest, slug: str) -> HttpResponse:
    visitor = request.user
    benchmark = access.get_benchmark(visitor, slug)
    sorting, selection = Sorting.of(request.GET), selection_of(request.GET)
    board = board_of(visitor, benchmark, selection, sorting)
    measures = measures_for(benchmark.protocol)
    shown = Q(published__isnull=False, hidden=False) | access.insider(visitor)
    pending = benchmark.submissions.filter(shown, status__in=UNFINISHED).select_related("method")
    context = {
        **_about(visitor, benchmark),
        "ranked_by": [measures[key] for key in benchmark.protocol.ranked_by],
        "selection": selection,
        "teams": Team.objects.filter(pk__in=access.roles_of(visitor)),
        "modes": Mode.choices,
        "detections": Detections.choices,
        "pending": pending[:PENDING_SHOWN],
        "table": _table(request, benchmark, board) if board else None,
    }
    return render(request, "leaderboards/leaderboard.html", context)


def _table_key(request: HttpRequest, benchmark: Benchmark, board: Board) -> Hashable:
    # Who is looking decides whose names show.
    roles = tuple(access.roles_of(request.user))
    return board.ranking.key, request.GET.urlencode(), request.user.pk, roles


# Drawing the table is most of the page's cost. The time limit is for a user who is renamed.
@cached(TTLCache(256, 60), _table_key, threading.Lock())
def _table(request: HttpRequest, benchmark: Benchmark, board: Board) -> str:
    tabs = family_tabs(benchmark.protocol)
    family = chosen_family(tabs, request.GET.get("family"))
    sorting, measures = Sorting.of(request.GET), measures_for(benchmark.protocol)
    best = {measure.key: board.ranking.best(measure) for measure in family.measures}
    page = Paginator(board, ENTRIES_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "benchmark": benchmark,
        "ranked_by": [measures[key] for key in benchmark.protocol.ranked_by],
        "tabs": tabs,
        "family": family,
        "columns": [
            (measure, sorting.state(measure.key), sorting.on_click(measure.key, measure.direction))
            for measure in family.measures
        ],
        "is_sorted": sorting.applies_to(benchmark),
        "has_speed": board.ranking.highest(SPEED),
        "speed_state": sorting.state(SPEED),
        "speed_sort": sorting.on_click(SPEED, Direction.HIGHER),
        "has_repeats": any(entry.submission.run_count > 1 for entry in page),
        "page": page,
        "rows": [
            (
                each,
                access.author_of(request.user, each.submission),
                cells(family, each.summary, best),
            )
            for each in page
        ],
    }
    template = "table" if board.places[0].standing else "sealed"
    return render_to_string(f"leaderboards/{template}.html", context, request)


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
