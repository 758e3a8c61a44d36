"""Finds work that a dead worker or an emptied broker has dropped, and queues it again."""

import logging
import threading
import time
from contextlib import suppress

from django.db import connection
from django.db.models import F, QuerySet
from django.db.models.functions import Now

from evalserver.submissions.lifecycle import changing, requeue
from evalserver.submissions.models import Job, Stage, Status, Submission
from evalserver.work import queues

SECONDS_BETWEEN_SWEEPS = 3
MOST_LOSSES = 3
LOST_TOO_OFTEN = (
    f"The worker died {MOST_LOSSES} times on this sequence; it may have run out of memory. "
    "The fault is the server's."
)

logger = logging.getLogger(__name__)


def sweep() -> None:
    _take_back(Job.objects.filter(status=Status.RUNNING, lease_ends__lt=Now()), count_loss=True)
    for stage in Stage:
        waiting = Job.objects.filter(status=Status.QUEUED, stage=stage).only("stage")
        # While messages wait, a job's own may be among them, and more would only pile up.
        if waiting.exists() and not queues.messages_waiting(stage):
            queues.ring(list(waiting))


def release_all() -> None:
    """For a start-up with no other worker anywhere: no lease is worth waiting for."""
    _take_back(Job.objects.filter(status=Status.RUNNING), count_loss=False)


def _take_back(lost: QuerySet[Job], *, count_loss: bool) -> None:
    for submission_id in set(lost.values_list("run__submission", flat=True)):
        with suppress(Submission.DoesNotExist), changing(submission_id):
            jobs = lost.filter(run__submission=submission_id)
            if count_loss:
                jobs.update(times_lost=F("times_lost") + 1)
            jobs.filter(times_lost__gte=MOST_LOSSES).update(
                status=Status.FAILED, error=LOST_TOO_OFTEN, claim=None, lease_ends=None
            )
            requeue(jobs)


def sweep_in_background() -> None:
    threading.Thread(target=_sweep_for_ever, name="sweeper", daemon=True).start()


def _sweep_for_ever() -> None:
    while True:
        try:
            sweep()
        except Exception:
            logger.exception("A sweep for lost work failed; the next one will try again.")
        finally:
            connection.close()
        time.sleep(SECONDS_BETWEEN_SWEEPS)
