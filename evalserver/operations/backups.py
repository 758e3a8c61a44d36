"""A backup is a zip of the stored files and the database, as SQLite whatever the site runs on."""

import shutil
import sqlite3
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DatabaseError, connection, connections, models, transaction

from evalserver.accounts.models import User
from evalserver.benchmarks.models import Benchmark, Sequence
from evalserver.disk import is_disk_full
from evalserver.operations.upgrading import is_behind, snapshot_sqlite
from metrics.problems import InputError

COPY = "copy"  # the alias of the backup's own database
DATABASE = "database.sqlite3"
DAMAGE = (zipfile.BadZipFile, KeyError, EOFError, zlib.error, sqlite3.Error, DatabaseError)


def back_up(target: Path) -> int:
    """Returns the number of stored files. The target appears only when it is complete."""
    if target.exists() or not target.parent.is_dir():
        raise InputError(f"{target} must be a new file, in a folder that exists.")
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        draft, database = Path(scratch, "backup.zip"), Path(scratch, DATABASE)
        draft.touch(0o600)  # it holds hidden truth and password hashes
        with zipfile.ZipFile(draft, "w") as archive:
            copied: set[str] = set()
            missing: set[str] = set()
            # A stored file never changes, but it may be deleted after the snapshot. A later
            # snapshot then no longer needs it.
            while needed := _snapshot(database) - copied:
                if lost := needed & missing:
                    raise InputError(
                        f"The stored file {min(lost)} is missing. Nothing was written."
                    )
                missing = {name for name in sorted(needed) if not _add_file(name, archive)}
                copied |= needed - missing
                if not missing:
                    break
            archive.write(database, DATABASE, zipfile.ZIP_DEFLATED)
        draft.rename(target)
    return len(copied)


def restore(source: Path) -> int:
    """Load a backup of this or an earlier version into a site that holds nothing yet."""
    if User.objects.exists() or Benchmark.objects.exists():
        raise InputError(
            "This site has users or benchmarks, which are left as they are. "
            "Set EVALSERVER_DATA to a new folder, and restore before the first `serve`."
        )
    if not source.is_file():
        raise InputError(f"There is no file {source}.")
    try:
        with (
            zipfile.ZipFile(source) as archive,
            tempfile.TemporaryDirectory(dir=settings.DATA_FOLDER) as scratch,
            _opened_copy(Path(archive.extract(DATABASE, scratch))),
        ):
            if is_behind(COPY):
                call_command("migrate", database=COPY, verbosity=0)
            names = _stored_names(COPY)
            # Files first, so that a restore that is cut short can simply be run again.
            for name in names:
                default_storage.delete(name)
                with archive.open(f"files/{name}") as stream:
                    default_storage.save(name, File(stream))
            _copy_rows(COPY, "default")
    except DAMAGE as error:
        if is_disk_full(error):
            raise
        raise InputError(f"{source} is no backup, or a damaged one: {error}") from error
    return len(names)


def _snapshot(database: Path) -> set[str]:
    """Copy the database as it is at one instant. Returns the stored files that it names."""
    database.unlink(missing_ok=True)
    if connection.vendor == "sqlite":
        snapshot_sqlite(database)
    with _opened_copy(database):
        if connection.vendor != "sqlite":
            call_command("migrate", database=COPY, verbosity=0)
            with transaction.atomic(), connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
                _copy_rows("default", COPY)
        return _stored_names(COPY)


def _add_file(name: str, archive: zipfile.ZipFile) -> bool:
    try:
        stored = default_storage.open(name)
    except FileNotFoundError:
        return False
    with stored, archive.open(f"files/{name}", "w", force_zip64=True) as member:
        shutil.copyfileobj(stored, member)
    return True


@contextmanager
def _opened_copy(path: Path) -> Iterator[None]:
    described = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": str(path)}}
    connections.settings[COPY] = connections.configure_settings(described)["default"]
    try:
        yield
    finally:
        connections[COPY].close()
        del connections[COPY], connections.settings[COPY]


def _stored_names(alias: str) -> set[str]:
    names: set[str] = set()
    for model in apps.get_models():
        for field in model._meta.fields:
            if isinstance(field, models.FileField):
                names.update(model._base_manager.using(alias).values_list(field.name, flat=True))
    for sequence in Sequence.objects.using(alias):
        names.update(sequence.stored_recording_names)
    return names - {""}


def _copy_rows(source: str, target: str) -> None:
    tables = apps.get_models(include_auto_created=True)
    # Migrating has filled in permissions and content types, under keys of its own.
    call_command(
        "flush", database=target, interactive=False, inhibit_post_migrate=True, verbosity=0
    )
    with transaction.atomic(using=target), connections[target].cursor() as cursor:
        for model in tables:
            for row in model._base_manager.using(source).iterator():
                # As fixtures are loaded: no field is filled in afresh, and no `save` has a say.
                models.Model.save_base(row, using=target, raw=True, force_insert=True)
        for statement in connections[target].ops.sequence_reset_sql(no_style(), tables):
            cursor.execute(statement)
