"""The broker is only a doorbell: it tells a worker which row of the database to look at."""

import logging
from collections.abc import Sequence

from django.db import transaction
from kombu.exceptions import OperationalError
from redis import RedisError

from evalserver.celery import app
from evalserver.submissions.models import Job

TASK = "evalserver.work"
BROKER_ERRORS = (OperationalError, RedisError, OSError)

logger = logging.getLogger(__name__)


def ring(jobs: Sequence[Job]) -> None:
    try:
        with app.producer_or_acquire() as producer:
            # Without this, connecting is tried again for seconds while the user waits.
            producer.connection.ensure_connection(max_retries=0)
            for job in jobs:
                app.send_task(
                    TASK, [job.pk, job.stage], queue=job.stage, producer=producer, retry=False
                )
    except BROKER_ERRORS as error:
        logger.warning("The broker is out of reach (%s). Jobs wait in the database.", error)


def ring_on_commit(jobs: Sequence[Job]) -> None:
    if jobs:
        transaction.on_commit(lambda: ring(jobs), robust=True)


def messages_waiting(queue: str) -> int:
    with app.connection_for_write() as connection:
        connection.ensure_connection(max_retries=0)
        return int(connection.default_channel.queue_declare(queue).message_count)
