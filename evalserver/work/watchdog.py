"""Beside every job: renews its lease, and ends the process if it takes too much time or memory."""

import logging
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil
from django.conf import settings
from django.db import Error, connection

from evalserver.submissions.models import Fault
from evalserver.work.claims import Claim, ClaimLostError

SECONDS_BETWEEN_LOOKS = 0.25
ADVICE = "Try lighter parameters or a smaller result, or ask for a higher limit."

logger = logging.getLogger(__name__)


@contextmanager
def watched(claim: Claim) -> Iterator[None]:
    ended = threading.Event()
    threading.Thread(target=_watch, args=[claim, ended], daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def _watch(claim: Claim, ended: threading.Event) -> None:
    process = psutil.Process()
    started = renewed = time.monotonic()
    while not ended.wait(SECONDS_BETWEEN_LOOKS):
        now = time.monotonic()
        if now - started > settings.JOB_SECONDS:
            _abort(claim, f"It ran past the time limit of {settings.JOB_SECONDS:,} s. {ADVICE}")
        if process.memory_info().rss > settings.JOB_MEGABYTES * 10**6:
            _abort(
                claim, f"It went past the memory limit of {settings.JOB_MEGABYTES:,} MB. {ADVICE}"
            )
        if now - renewed > settings.LEASE_SECONDS / 5:
            renewed = now
            try:
                claim.renew()
            except Error:
                logger.exception("The lease on job %s could not be renewed.", claim.job.pk)
            finally:
                connection.close()


def _abort(claim: Claim, reason: str) -> None:
    try:
        with suppress(ClaimLostError):
            claim.fail(Fault.INPUT, reason)
    finally:
        # Compiled code can't be interrupted, and memory only goes back with its process.
        # Celery starts another.
        os._exit(1)
