"""A worker's hold on a job: taken with one conditional UPDATE, and good while its lease lasts."""

import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.conf import settings
from django.db.models import Expression, QuerySet
from django.db.models.functions import Now

from evalserver.submissions.lifecycle import changing
from evalserver.submissions.models import Fault, Job, Status, Submission
from evalserver.work.turns import waiting

SECONDS_BETWEEN_REPORTS = 0.5


class ClaimLostError(Exception):
    """The job was cancelled, deleted or given to another worker."""


def lease_end() -> Expression:
    # By the database's clock, as workers' clocks may disagree.
    return Now() + timedelta(seconds=settings.LEASE_SECONDS)


class Claim:
    def __init__(self, job: Job) -> None:
        self.job = job
        self._last_report = time.monotonic()

    @classmethod
    def take_next(cls, stage: str) -> "Claim | None":
        """None where no job is waiting, so a repeated message does nothing."""
        claim = uuid.uuid4()
        while first := waiting(stage).values_list("pk", "run__submission").first():
            job_id, submission_id = first
            with suppress(Submission.DoesNotExist), changing(submission_id):
                waiting(stage).filter(pk=job_id).update(
                    status=Status.RUNNING, claim=claim, lease_ends=lease_end()
                )
            # Read only now: whoever changes the truth or the rules from here on ends the claim.
            jobs = Job.objects.select_related("sequence", "run__submission__benchmark")
            if job := jobs.filter(pk=job_id, claim=claim).first():
                return cls(job)
        return None

    @property
    def _held(self) -> QuerySet[Job]:
        return Job.objects.filter(pk=self.job.pk, claim=self.job.claim)

    def renew(self) -> None:
        self._held.update(lease_ends=lease_end())

    def report(self, fraction: float) -> None:
        if time.monotonic() - self._last_report < SECONDS_BETWEEN_REPORTS:
            return
        self._last_report = time.monotonic()
        if not self._held.update(progress=fraction):
            raise ClaimLostError

    @contextmanager
    def ending(self, **changes: object) -> Iterator[None]:
        """Give the job up with these changes. They commit with the block's, or not at all."""
        try:
            with changing(self.job.run.submission_id):
                if not self._held.update(claim=None, lease_ends=None, **changes):
                    raise ClaimLostError
                yield
        except Submission.DoesNotExist as error:
            raise ClaimLostError from error

    def fail(self, fault: Fault, reason: str) -> None:
        with self.ending(status=Status.FAILED, fault=fault, error=reason):
            pass
