"""The Celery task that serves the next job of a stage."""

import logging
import time
from contextlib import suppress

from django.conf import settings

from evalserver.celery import app
from evalserver.disk import DISK_FULL, is_disk_full
from evalserver.submissions.models import Fault, Stage
from evalserver.work import stages
from evalserver.work.claims import Claim, ClaimLostError
from evalserver.work.queues import TASK
from evalserver.work.watchdog import watched
from metrics.problems import InputError
from trackers import TrackingError

UNFORESEEN = "Something unforeseen happened. The server's log has the details."
# Celery's own limit is for a process so stuck that even its watchdog can't run.
GRACE_SECONDS = 30

logger = logging.getLogger(__name__)


@app.task(name=TASK, time_limit=settings.JOB_SECONDS + GRACE_SECONDS)
def work(stage: str) -> None:
    claim = Claim.take_next(stage)
    if claim is None:
        return
    facts = {"job": claim.job.pk, "submission": claim.job.run.submission_id, "stage": stage}
    started = time.monotonic()
    with suppress(ClaimLostError), watched(claim):
        try:
            (stages.track if stage == Stage.TRACKING else stages.score)(claim)
        except ClaimLostError:
            raise
        except (InputError, TrackingError) as error:
            claim.fail(Fault.INPUT, str(error))
        except Exception as error:
            logger.exception("A job failed.", extra=facts)
            claim.fail(Fault.SERVER, DISK_FULL if is_disk_full(error) else UNFORESEEN)
    logger.info("A job ended.", extra=facts | {"seconds": round(time.monotonic() - started, 3)})
