"""The one Celery task, and what a worker does as it starts."""

import logging
from contextlib import suppress
from typing import Any

from celery import signals

from evalserver.celery import app
from evalserver.submissions.models import Stage, Status
from evalserver.work import recovery, stages
from evalserver.work.claims import Claim, ClaimLostError
from evalserver.work.queues import TASK
from metrics.problems import InputError
from trackers import TrackingError

SERVER_FAULT = "The server failed, through no fault of the input. Its log has the details."

logger = logging.getLogger(__name__)


@app.task(name=TASK)
def work(job_id: int, stage: str) -> None:
    claim = Claim.take(job_id, stage)
    if claim is None:
        return
    with suppress(ClaimLostError), claim.renewed():
        try:
            (stages.track if stage == Stage.TRACKING else stages.score)(claim)
        except ClaimLostError:
            raise
        except (InputError, TrackingError) as error:
            _fail(claim, str(error))
        except Exception:
            logger.exception("Job %s failed in %s.", job_id, stage)
            _fail(claim, SERVER_FAULT)


def _fail(claim: Claim, reason: str) -> None:
    with claim.ending(status=Status.FAILED, error=reason):
        pass


@signals.worker_ready.connect
def start_sweeping(**_: Any) -> None:
    recovery.sweep_in_background()
