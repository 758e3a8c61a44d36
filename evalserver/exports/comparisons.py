"""A comparison as a file."""

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from evalserver.api.comparisons import ComparisonSerializer
from evalserver.comparisons.comparison import Comparison, Contender, compare
from evalserver.comparisons.sentences import why_too_few
from evalserver.comparisons.tables import score_rows
from evalserver.exports import files
from evalserver.exports.sheets import Record, Sheet, as_csv, as_latex, as_markdown, heading
from evalserver.pages.tables import Cell
from metrics.problems import InputError


@require_safe
def comparison(request: HttpRequest, slug: str, extension: str) -> HttpResponse:
    try:
        found = compare(request.user, slug, request.GET)
    except InputError as error:
        return HttpResponse(f"{error}\n", status=400, content_type="text/plain; charset=utf-8")
    if extension == "json":
        text = files.as_json(ComparisonSerializer(found).data)
    elif extension == "csv":
        text = _csv(found)
    else:
        text = (as_markdown if extension == "md" else as_latex)(_sheet(found))
    return files.download(found.benchmark, "comparison", extension, text)


def _csv(found: Comparison) -> str:
    ends = ("", "_sd", "_low", "_high")
    columns = [
        *files.ENTRY_COLUMNS,
        "frames_per_second",
        *(f"{measure.key}{end}" for measure in found.measures for end in ends),
        *(_p_column(found, other) for other in found.contenders),
    ]
    return as_csv(columns, (_record(found, each) for each in found.contenders))


def _p_column(found: Comparison, other: Contender) -> str:
    return f"{found.measure.key}_p_against_{other.submission.pk}"


def _record(found: Comparison, entry: Contender) -> Record:
    record = dict(files.entry_record(found.benchmark, entry.submission, entry.rank, entry.author))
    for key, (low, high) in entry.intervals.items():
        record |= {f"{key}_low": low, f"{key}_high": high}
    for finding in found.findings:
        for one, other in ((finding.ahead, finding.behind), (finding.behind, finding.ahead)):
            if one is entry:
                record[_p_column(found, other)] = finding.test.p_value
    return record


def _sheet(found: Comparison) -> Sheet:
    notes = files.legend([each.submission for each in found.contenders])
    if any(each.intervals for each in found.contenders):
        notes.append("In brackets: a 95% confidence interval.")
    if too_few := why_too_few(len(found.sequences), len(found.contenders)):
        notes.append(too_few)
    else:
        notes.append(
            f"Paired permutation tests over {len(found.sequences)} sequences, at the 5% level, "
            "with Holm’s correction."
        )
        notes += [finding.sentence for finding in found.findings]
    rows: list[list[str | Cell]] = [
        [str(each.rank), each.name, *cells] for each, cells in score_rows(found)
    ]
    headings = ["Rank", "Method", *map(heading, found.measures)]
    return Sheet(files.title_of(found.benchmark, "Comparison on"), headings, rows, notes)
