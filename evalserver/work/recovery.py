"""Every unfinished job has a deadline. `evalserver serve` sweeps for those that have missed it."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.db.models import F, QuerySet
from django.db.models.functions import Now

from evalserver.submissions.lifecycle import changing, requeue
from evalserver.submissions.models import Fault, Job, Stage, Status, Submission
from evalserver.work import queues
from evalserver.work.turns import waiting

MOST_LOSSES = 5
LOST_TOO_OFTEN = f"The worker died {MOST_LOSSES} times on this sequence."


def sweep() -> None:
    for jobs in _by_entry(Job.objects.filter(status=Status.RUNNING, lease_ends__lt=Now())):
        jobs.update(times_lost=F("times_lost") + 1)
        _fail(jobs.filter(times_lost__gte=MOST_LOSSES), LOST_TOO_OFTEN)
        requeue(jobs)

    longest_wait = timedelta(hours=settings.QUEUE_HOURS)
    for jobs in _by_entry(
        Job.objects.filter(status=Status.QUEUED, queued__lt=Now() - longest_wait)
    ):
        _fail(jobs, f"No worker took it up within {settings.QUEUE_HOURS} hours.")

    for stage in Stage:
        # Any message serves any job, so none is needed while some are waiting.
        if (count := waiting(stage).count()) and not queues.messages_waiting(stage):
            queues.ring(stage, count)


def release_all() -> None:
    """For a start of a whole site, whose workers all stopped: no lease is worth waiting for."""
    for jobs in _by_entry(Job.objects.filter(status=Status.RUNNING)):
        requeue(jobs)
    # The time that the site was off isn't held against those who waited.
    Job.objects.filter(status=Status.QUEUED).update(queued=Now())


def _by_entry(jobs: QuerySet[Job]) -> Iterator[QuerySet[Job]]:
    """Each entry's share of the jobs. The entry is locked until the loop moves on."""
    for submission_id in set(jobs.values_list("run__submission", flat=True)):
        with suppress(Submission.DoesNotExist), changing(submission_id):
            yield jobs.filter(run__submission=submission_id)


def _fail(jobs: QuerySet[Job], reason: str) -> None:
    jobs.update(status=Status.FAILED, fault=Fault.SERVER, error=reason, claim=None, lease_ends=None)
