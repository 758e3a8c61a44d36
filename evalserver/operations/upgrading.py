"""Brings the database up to this version, without risk to what it holds."""

import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import connection, connections
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone
from filelock import FileLock, Timeout

from metrics.problems import InputError

ADVISORY_LOCK = 0x6576616C  # any number that all our processes agree on


def is_behind(alias: str = "default") -> bool:
    """Whether migrations are due. A database from a later version is refused."""
    executor = MigrationExecutor(connections[alias])
    if executor.loader.applied_migrations.keys() - executor.loader.disk_migrations.keys():
        raise InputError(
            "This data was written by a later version of evalserver, and is left as it is. "
            "Install that version again."
        )
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def upgrade(*, is_the_server: bool) -> None:
    # `import` may well be typed while a first `serve` is still migrating.
    with FileLock(settings.DATA_FOLDER / "migrate.lock"), _alone_on_the_database():
        if not is_behind():
            return
        if connection.introspection.table_names():
            if not is_the_server:
                _refuse_while_serving()
            if connection.vendor == "sqlite":
                copy = (
                    settings.DATA_FOLDER / f"before-upgrade-{timezone.now():%Y%m%d-%H%M%S}.sqlite3"
                )
                snapshot_sqlite(copy)
                print(f"Upgrading the database. The old one is kept as {copy}.", file=sys.stderr)
        call_command("migrate", verbosity=0)


def await_upgrade() -> None:
    """For workers, which leave migrating to `serve`."""
    if is_behind():
        print("Waiting for `evalserver serve` to set the database up.", file=sys.stderr)
    while is_behind():
        time.sleep(1)
    connection.close()  # a connection must not be carried across a fork


def snapshot_sqlite(target: Path) -> None:
    connection.ensure_connection()
    with closing(sqlite3.connect(target)) as copy:
        connection.connection.backup(copy)


def _refuse_while_serving() -> None:
    try:
        with FileLock(settings.DATA_FOLDER / "serve.lock", timeout=0):
            pass
    except Timeout as error:
        raise InputError(
            "An earlier version is serving this data folder. Restart `evalserver serve` first."
        ) from error


@contextmanager
def _alone_on_the_database() -> Iterator[None]:
    """Servers on several machines may start at once."""
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [ADVISORY_LOCK])
    try:
        yield
    finally:
        connection.close()  # which gives the lock up
