"""Submissions, while the site's processes are killed at seeded random moments."""

import random
import sqlite3
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any

import psutil
import requests

import metrics
from server_tools.sites import Row, Site, wait_for, zipped

SUBMISSIONS = 200
VARIANTS = 10
SECONDS_BETWEEN_KILLS = (1.0, 6.0)
VICTIMS = {"workers": "--queue=scoring", "broker": "valkey-server", "web server": "gunicorn"}


def survive_kills(scratch: Path, data: Path) -> Iterator[Row]:
    folder = data / "mot15"
    variants = [_variant(data / "results/mot15/SORT", scratch, n) for n in range(VARIANTS)]
    expected = [metrics.score(folder, variant) for variant in variants]
    archives = [("results.zip", zipped(variant)) for variant in variants]
    site, kills, done = Site(scratch, folder), Counter[str](), threading.Event()

    def accepted(number: int) -> int | None:
        # As a careful client does: with no answer, it sends the same key again.
        with suppress(requests.RequestException):
            response = site.submit("mot15", archives[number % VARIANTS], key=f"trial-{number}")
            response.raise_for_status()
            return int(response.json()["id"])
        return None

    def finished(entry_id: int) -> dict[str, Any] | None:
        with suppress(requests.RequestException):
            return site.finished(entry_id, pause=0.5)
        return None

    with site.serving():
        started = time.monotonic()
        killer = threading.Thread(target=_kill_until, args=[site, done, kills])
        killer.start()
        try:
            ids = [wait_for(partial(accepted, number), 0.2) for number in range(SUBMISSIONS)]
            entries = [wait_for(partial(finished, each), 0.2) for each in ids]
        finally:
            done.set()
            killer.join()
        seconds = time.monotonic() - started

    right = sum(each["scores"] == expected[n % VARIANTS] for n, each in enumerate(entries))
    with closing(sqlite3.connect(site.data / "database.sqlite3")) as database:
        stored, scores, losses = (
            database.execute(f"SELECT {what}").fetchone()[0]
            for what in (
                "COUNT(*) FROM submissions_submission",
                "COUNT(*) FROM submissions_score",
                "SUM(times_lost) FROM submissions_job",
            )
        )
    sequences = len(expected[0]) - 1
    yield Row(
        f"{SUBMISSIONS} uploads of MOT15, with SIGKILL at random moments",
        f"kills: {', '.join(f'{name} {kills[name]}' for name in VICTIMS)}; {losses} jobs lost "
        f"mid-way; {stored} entries, {right} with the right values, {scores:,} scores of "
        f"{sequences} sequences; {seconds:.0f} s",
        "each scored exactly once, and right",
        right == stored == SUBMISSIONS and scores == SUBMISSIONS * sequences,
    )


def _variant(results: Path, scratch: Path, number: int) -> Path:
    """The results less some lines, so that one entry's scores can't pass for another's."""
    folder = scratch / f"variant-{number}"
    folder.mkdir()
    for path in results.iterdir():
        (folder / path.name).write_text("\n".join(path.read_text().splitlines()[number:]))
    return folder


def _kill_until(site: Site, done: threading.Event, kills: Counter[str]) -> None:
    rng = random.Random(0)
    while not done.wait(rng.uniform(*SECONDS_BETWEEN_KILLS)):
        name = rng.choice(list(VICTIMS))
        processes = site.processes(VICTIMS[name])
        kills[name] += bool(processes)
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()
