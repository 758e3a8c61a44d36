"""Stored files. They are written before their rows, so that no row ever lacks its file."""

import io
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, BinaryIO

from django.core.files import File
from django.core.files.storage import FileSystemStorage, default_storage
from django.db import models, transaction

CHUNK_BYTES = 2**18


class NewFiles:
    """Files under one fresh folder. Their stored names are ours, never a user's."""

    def __init__(self, kind: str) -> None:
        self.folder = f"{kind}/{uuid.uuid4().hex}"
        self.names: list[str] = []

    def copy(self, name: str, stream: IO[bytes]) -> str:
        # Noted first: a write that fails half-way leaves a file too.
        self.names.append(f"{self.folder}/{name}")
        return default_storage.save(self.names[-1], File(stream))

    def write(self, name: str, write: Callable[[BinaryIO], object]) -> str:
        buffer = io.BytesIO()
        write(buffer)
        buffer.seek(0)
        return self.copy(name, buffer)


@contextmanager
def new_files(kind: str) -> Iterator[NewFiles]:
    """Whatever was stored is removed again if the block fails."""
    files = NewFiles(kind)
    try:
        yield files
    except BaseException:
        _delete(files.names)
        raise


def read_part(name: str, part: range) -> Iterator[bytes]:
    if bucket := getattr(default_storage, "bucket", None):
        # Opening a file on S3 would fetch all of it.
        answer = bucket.Object(name).get(Range=f"bytes={part[0]}-{part[-1]}")
        yield from answer["Body"].iter_chunks(CHUNK_BYTES)
        return
    with default_storage.open(name) as stream:
        stream.seek(part.start)
        for start in part[::CHUNK_BYTES]:
            yield stream.read(min(CHUNK_BYTES, part.stop - start))


def delete_on_commit(names: list[str]) -> None:
    transaction.on_commit(lambda: _delete(names), robust=True)


def delete_files_of(instance: models.Model, **_: object) -> None:
    """A `post_delete` receiver: a row's files go with it."""
    fields = [field for field in instance._meta.fields if isinstance(field, models.FileField)]
    delete_on_commit([getattr(instance, field.name).name for field in fields])


def _delete(names: list[str]) -> None:
    for name in filter(None, names):
        default_storage.delete(name)
        if isinstance(default_storage, FileSystemStorage):
            # Emptied folders go too, but not the few at the top, which others are writing to.
            with suppress(OSError):
                for folder in Path(name).parents[:-2]:
                    Path(default_storage.path(str(folder))).rmdir()
