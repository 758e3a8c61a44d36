"""The forms that make an entry, or add a run to one."""

from collections.abc import Callable

from django.conf import settings
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from evalserver import access
from evalserver.accounts.views import signed_in
from evalserver.benchmarks.models import Benchmark
from evalserver.benchmarks.recordings import tracker_offers
from evalserver.submissions import intake
from evalserver.submissions.forms import ParameterForm, RunForm, TrackerForm, UploadForm
from evalserver.submissions.models import Submission
from evalserver.uploads import as_sources, too_large_message, uploaded_files
from metrics.formats import Source
from metrics.problems import InputError, Problem
from metrics.protocols import Kind


@login_required
def upload(request: HttpRequest, slug: str) -> HttpResponse:
    benchmark = get_object_or_404(Benchmark, slug=slug)

    def submit(form: RunForm, sources: list[Source]) -> Submission:
        method = form.cleaned_data["method"]
        owner = signed_in(request)
        return intake.submit_upload(benchmark, owner, method, sources, form.first_frame)

    return _upload_page(request, benchmark, UploadForm, submit)


@login_required
def add_run(request: HttpRequest, pk: int) -> HttpResponse:
    submission = get_object_or_404(Submission, pk=pk)
    access.require(request.user, access.Action.MANAGE, submission)

    def submit(form: RunForm, sources: list[Source]) -> Submission:
        return intake.add_uploaded_run(submission, sources, form.first_frame)

    return _upload_page(request, submission.benchmark, RunForm, submit, submission)


def _upload_page(
    request: HttpRequest,
    benchmark: Benchmark,
    form_class: type[RunForm],
    submit: Callable[[RunForm, list[Source]], Submission],
    submission: Submission | None = None,
) -> HttpResponse:
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    form = form_class(*posted, has_frames=benchmark.protocol.kind is Kind.BOXES)
    problems: tuple[Problem, ...] = ()
    if posted:
        try:
            sources = as_sources(uploaded_files(request))
            if form.is_valid():
                return redirect(submit(form, sources))
        except InputError as error:
            problems = error.problems
    context = {
        "benchmark": benchmark,
        "submission": submission,
        "form": form,
        "problems": problems,
        "most_bytes": settings.LIMITS.upload_bytes,
        "too_large": too_large_message(),
    }
    return render(request, "submissions/upload.html", context, status=400 if posted else 200)


@login_required
def run_tracker(request: HttpRequest, slug: str) -> HttpResponse:
    benchmark = get_object_or_404(Benchmark, slug=slug)
    offers = tracker_offers(benchmark)
    wanted = request.POST.get("tracker") or request.GET.get("tracker")
    chosen = next((offer for offer in offers if offer.tracker.name == wanted), offers[0])
    posted = (request.POST,) if request.method == "POST" else ()
    form = TrackerForm(*posted, tracker=chosen.tracker)
    parameters = chosen.tracker.describe_parameters(benchmark.task)
    parameter_form = ParameterForm(*posted, parameters=parameters)
    problems: tuple[Problem, ...] = ()
    if form.is_valid() and parameter_form.is_valid():
        try:
            submission = intake.submit_tracker(
                benchmark,
                signed_in(request),
                form.cleaned_data["method"],
                wanted or chosen.tracker.name,
                parameter_form.settings,
                form.cleaned_data.get("seeds", 1),
            )
            return redirect(submission)
        except InputError as error:
            problems = error.problems
    context = {
        "benchmark": benchmark,
        "offers": offers,
        "chosen": chosen,
        "form": form,
        "parameter_form": parameter_form,
        "problems": problems,
    }
    return render(request, "submissions/run_tracker.html", context, status=400 if posted else 200)
