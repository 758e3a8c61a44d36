"""Takes entries in, from the form and the API alike. A refusal comes before anything is stored."""

from collections.abc import Mapping
from dataclasses import asdict
from functools import partial

from django.conf import settings
from django.db import transaction

import trackers
from evalserver.accounts.models import User
from evalserver.benchmarks.models import Benchmark
from evalserver.benchmarks.recordings import why_not
from evalserver.files import new_files
from evalserver.submissions.lifecycle import locked, settle
from evalserver.submissions.models import Job, Run, Stage, Status, Submission, Upload
from evalserver.work.queues import ring_on_commit
from metrics.formats import Source, read_results, save_table
from metrics.problems import InputError

DEFAULT_SEEDS = 5
MOST_RUNS = 20


def submit_upload(
    benchmark: Benchmark, owner: User, method: str, sources: list[Source], first_frame: int = 1
) -> Submission:
    submission = Submission(benchmark=benchmark, owner=owner, method=method)
    return add_uploaded_run(submission, sources, first_frame)


def add_uploaded_run(submission: Submission, sources: list[Source], first_frame: int) -> Submission:
    """Check and store one run's output. An unsaved submission is saved along with it."""
    sequences = list(submission.benchmark.sequences.all())
    results = read_results(
        sources,
        [sequence.info for sequence in sequences],
        submission.benchmark.protocol,
        first_frame=first_frame,
        limits=settings.LIMITS,
    )
    run = Run(first_frame=first_frame, notes=[asdict(note) for note in results.notes])
    with new_files("runs") as files:
        uploads = []
        for number, source in enumerate(sources):
            with source.open() as stream:
                stored = files.copy(f"upload-{number}", stream)
            uploads.append(Upload(run=run, name=source.name[-255:], file=stored))
        jobs = []
        for sequence in sequences:
            save = partial(save_table, results.tables[sequence.name])
            stored = files.write(f"{sequence.pk}.npz", save)
            jobs.append(Job(run=run, sequence=sequence, stage=Stage.SCORING, result=stored))

        with transaction.atomic():
            if submission.pk is None:
                submission.save()
            run.submission = submission = locked(submission.pk)
            if reason := why_no_further_run(submission):
                raise InputError(reason)
            run.number = submission.runs.count() + 1
            run.save()
            Upload.objects.bulk_create(uploads)
            ring_on_commit(Job.objects.bulk_create(jobs))
            settle(submission)
    return submission


def why_no_further_run(submission: Submission) -> str | None:
    if submission.tracker:
        return "A built-in tracker's runs come from its seeds; none can be uploaded."
    if submission.status in (Status.FAILED, Status.CANCELLED):
        return f"This entry has {submission.status}. Retry it first, or make a new one."
    if submission.runs.count() >= MOST_RUNS:
        return f"An entry has at most {MOST_RUNS} runs."
    return None


def submit_tracker(
    benchmark: Benchmark,
    owner: User,
    method: str,
    tracker_name: str,
    parameters: Mapping[str, object] | None = None,
    seeds: int = DEFAULT_SEEDS,
) -> Submission:
    """Queue a built-in tracker. One whose output no seed changes runs once."""
    try:
        tracker = trackers.get(tracker_name)
        if reason := why_not(tracker, benchmark):
            raise InputError(reason)
        chosen = tracker.parse_parameters(parameters or {}, benchmark.task)
    except trackers.TrackingError as error:
        raise InputError(str(error)) from error

    sequences = list(benchmark.sequences.all())
    with transaction.atomic():
        # Defaults are stored too, so that the entry keeps its meaning when they change.
        submission = Submission.objects.create(
            benchmark=benchmark,
            owner=owner,
            method=method,
            tracker=tracker.name,
            parameters=asdict(chosen),
        )
        runs = Run.objects.bulk_create(
            Run(submission=submission, number=number, seed=seed)
            for number, seed in enumerate(range(seeds) if tracker.stochastic else [None], 1)
        )
        jobs = Job.objects.bulk_create(
            Job(run=run, sequence=sequence, stage=Stage.TRACKING)
            for run in runs
            for sequence in sequences
        )
        ring_on_commit(jobs)
        settle(submission)
    return submission
