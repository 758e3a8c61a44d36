"""An entry's page: its progress, and then sequences × measures."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from evalserver import access
from evalserver.pages.tables import Row, cells, chosen_family, family_tabs, note_lines
from evalserver.submissions import intake, progress, summaries
from evalserver.submissions.models import Status, Submission
from evalserver.submissions.summaries import COMBINED


@require_safe
def entry(request: HttpRequest, pk: int) -> HttpResponse:
    submission = get_object_or_404(Submission.objects.select_related("benchmark", "owner"), pk=pk)
    tabs = family_tabs(submission.benchmark.protocol)
    family = chosen_family(tabs, request.GET.get("family"))
    by_sequence = summaries.summaries(submission)
    combined = by_sequence.pop(COMBINED, None)
    rows = [
        Row(name, cells(family, summary), reverse("sequence", args=[pk, name]))
        for name, summary in by_sequence.items()
    ]
    totals = []
    if combined:
        totals.append(Row("Combined", cells(family, combined)))
        spread = summaries.spread_over_sequences(submission)
        if len(rows) > 1 and any(measure.key in spread.means for measure in family.measures):
            totals.append(Row("Deviation over sequences", cells(family, spread)))
    steps = [] if submission.status == Status.DONE else progress.progress_by_sequence(submission)
    context = {
        "benchmark": submission.benchmark,
        "submission": submission,
        "tabs": tabs,
        "family": family,
        "headline": combined and cells(tabs[0], combined),
        "rows": rows,
        "totals": totals,
        "notes": note_lines(summaries.notes_of(submission)),
        "parameters": sorted(submission.parameters.items()),
        "steps": steps,
        "fraction": steps and progress.overall(steps),
        "may_manage": access.may(request.user, access.Action.MANAGE, submission),
        "takes_runs": not intake.why_no_further_run(submission),
    }
    return render(request, "submissions/entry.html", context)
