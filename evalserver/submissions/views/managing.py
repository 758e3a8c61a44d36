"""What an owner can do with an entry."""

import tempfile
import zipfile
from collections.abc import Callable
from typing import BinaryIO, cast

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import slugify
from django.views.decorators.http import require_POST, require_safe

from evalserver import access
from evalserver.submissions import lifecycle
from evalserver.submissions.models import Submission
from metrics.formats import write_result
from metrics.problems import InputError


def _managed(request: HttpRequest, pk: int) -> Submission:
    submission = get_object_or_404(Submission, pk=pk)
    access.require(request.user, access.Action.MANAGE, submission)
    return submission


@login_required
@require_POST
def change(request: HttpRequest, pk: int, action: Callable[[int], Submission]) -> HttpResponse:
    submission = _managed(request, pk)
    try:
        action(submission.pk)
    except InputError as error:
        messages.warning(request, str(error))
    return redirect(submission)


@login_required
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    submission = _managed(request, pk)
    if request.method != "POST":
        return render(request, "submissions/delete.html", {"submission": submission})
    lifecycle.delete(submission.pk)
    messages.success(request, f"“{submission.method}” and its files are deleted.")
    return redirect(submission.benchmark)


@login_required
@require_safe
def download(request: HttpRequest, pk: int) -> FileResponse:
    """The tracks as they were scored, a text file for each run and sequence."""
    submission = _managed(request, pk)
    jobs = lifecycle.jobs_of(submission).exclude(result="").select_related("run", "sequence")
    buffer = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for job in jobs:
            folder = f"run-{job.run.number}/" if submission.run_count > 1 else ""
            with archive.open(f"{folder}{job.sequence.name}.txt", "w") as member:
                write_result(job.load_result(), cast(BinaryIO, member))
    buffer.seek(0)
    name = slugify(submission.method) or "results"
    return FileResponse(buffer, as_attachment=True, filename=f"{name}.zip")
