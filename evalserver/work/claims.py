"""A worker's hold on a job: taken with one conditional UPDATE, and renewed until the work ends."""

import logging
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.conf import settings
from django.db import DatabaseError, connection
from django.db.models import Expression, QuerySet
from django.db.models.functions import Now

from evalserver.submissions.lifecycle import changing
from evalserver.submissions.models import Job, Status, Submission

SECONDS_BETWEEN_REPORTS = 0.5

logger = logging.getLogger(__name__)


class ClaimLostError(Exception):
    """The job was cancelled, deleted or given to another worker."""


def _lease_end() -> Expression:
    # By the database's clock, as workers' clocks may disagree.
    return Now() + timedelta(seconds=settings.LEASE_SECONDS)


class Claim:
    def __init__(self, job: Job) -> None:
        self.job = job
        self._last_report = time.monotonic()

    @classmethod
    def take(cls, job_id: int, stage: str) -> "Claim | None":
        """None where the job isn't waiting at that stage, so a repeated message does nothing."""
        waiting = Job.objects.filter(pk=job_id, stage=stage, status=Status.QUEUED)
        submission_id = waiting.values_list("run__submission", flat=True).first()
        if submission_id is None:
            return None
        claim = uuid.uuid4()
        with suppress(Submission.DoesNotExist), changing(submission_id):
            waiting.update(status=Status.RUNNING, claim=claim, lease_ends=_lease_end())
        # Read only now: whoever changes the truth or the rules from here on takes the claim away.
        jobs = Job.objects.select_related("sequence", "run__submission__benchmark")
        job = jobs.filter(pk=job_id, claim=claim).first()
        return cls(job) if job else None

    @property
    def _held(self) -> QuerySet[Job]:
        return Job.objects.filter(pk=self.job.pk, claim=self.job.claim)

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

    @contextmanager
    def renewed(self) -> Iterator[None]:
        ended = threading.Event()
        threading.Thread(target=self._renew_until, args=[ended], daemon=True).start()
        try:
            yield
        finally:
            ended.set()

    def _renew_until(self, ended: threading.Event) -> None:
        while not ended.wait(settings.LEASE_SECONDS / 4):
            try:
                self._held.update(lease_ends=_lease_end())
            except DatabaseError:
                logger.exception("The lease on job %s could not be renewed.", self.job.pk)
            finally:
                connection.close()
