from dataclasses import asdict
from urllib.parse import urlencode

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from evalserver import access
from evalserver.access import Action
from evalserver.api.comparisons import ComparisonSerializer
from evalserver.comparisons import tables
from evalserver.comparisons.comparison import FIT, Comparison, Finding, compare
from evalserver.comparisons.figures import BARS
from evalserver.comparisons.sentences import why_too_few
from evalserver.exports.files import FORMATS
from evalserver.presenting import ARROWS, UNITS
from metrics.catalogue import Direction, measures_for
from metrics.problems import InputError
from metrics.significance import FEWEST_SEQUENCES

PAIRS_SHOWN_AT_ONCE = 6


@require_safe
def comparison(request: HttpRequest, slug: str) -> HttpResponse:
    benchmark = access.get_benchmark(request.user, slug, Action.SEE_SCORES)
    try:
        found = compare(request.user, slug, request.GET)
    except (InputError, Http404) as error:
        refusal = {"benchmark": benchmark, "reason": str(error)}
        status = 404 if isinstance(error, Http404) else 400
        return render(request, "comparisons/refused.html", refusal, status=status)
    kind = benchmark.protocol.kind
    pairs = [(each, _replay_query(request.user, each)) for each in found.findings]
    context = {
        **vars(found),
        "tabs": [each for each in found.measures if each.direction is not Direction.NEITHER],
        "score_rows": tables.score_rows(found),
        "sequence_rows": tables.sequence_rows(found),
        "group_rows": tables.group_rows(found),
        "first_pairs": [pair for pair in pairs if _is_shown_first(found, pair[0])],
        "other_pairs": [pair for pair in pairs if not _is_shown_first(found, pair[0])],
        "too_few": why_too_few(len(found.sequences), len(found.contenders)),
        "fewest_sequences": FEWEST_SEQUENCES,
        "has_repeats": any(each.submission.run_count > 1 for each in found.contenders),
        "untimed": [each for each in found.contenders if not each.submission.frames_per_second],
        "bars": BARS[kind],
        "fit": measures_for(benchmark.protocol)[FIT[kind]],
        "formats": FORMATS,
        "plotted": _plotted(found),
    }
    return render(request, "comparisons/comparison.html", context)


def _is_shown_first(found: Comparison, finding: Finding) -> bool:
    """Of many pairs, those that are neighbours in the table."""
    are_neighbours = abs(finding.test.ahead - finding.test.behind) == 1
    return are_neighbours or len(found.findings) <= PAIRS_SHOWN_AT_ONCE


def _replay_query(visitor: access.Visitor, finding: Finding) -> str | None:
    pair = finding.ahead.submission, finding.behind.submission
    if not all(access.may(visitor, Action.SEE_FRAMES, each) for each in pair):
        return None
    return urlencode([("entry", each.pk) for each in pair])


def _plotted(found: Comparison) -> dict[str, object]:
    protocol = found.benchmark.protocol
    return {
        "comparison": ComparisonSerializer(found).data,
        "bars": list(map(asdict, BARS[protocol.kind])),
        "fit": FIT[protocol.kind],
        "measures": {
            key: {"label": each.label, "unit": UNITS[each.unit], "arrow": ARROWS[each.direction]}
            for key, each in measures_for(protocol).items()
        },
    }
