"""Uploaded files: refused early where they are too many or too large, and handed to the readers."""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO

from django.conf import settings
from django.core.files.uploadedfile import TemporaryUploadedFile, UploadedFile
from django.core.files.uploadhandler import FileUploadHandler, SkipFile
from django.http import HttpRequest

from metrics.formats import Source
from metrics.problems import InputError

# Each loose file is held open during the request, and a process may have only 1024 open.
MOST_LOOSE_FILES = 500
REFUSAL = "evalserver.upload_refusal"


class OversizeHandler(FileUploadHandler):
    """Discards what is past the limits as it arrives. The view then says why."""

    request: HttpRequest
    files = 0
    received = 0

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        self.files += 1
        if self.files > MOST_LOOSE_FILES:
            self.refuse(
                f"The upload has more than the limit of {MOST_LOOSE_FILES} loose files. "
                "Send them in one zip."
            )

    def receive_data_chunk(self, raw_data: bytes, start: int) -> bytes:
        self.received += len(raw_data)
        if self.received > settings.LIMITS.upload_bytes:
            self.refuse(too_large_message())
        return raw_data

    def file_complete(self, file_size: int) -> None:
        return None

    def refuse(self, message: str) -> None:
        self.request.META[REFUSAL] = message
        raise SkipFile


def too_large_message() -> str:
    most = settings.LIMITS.upload_bytes
    limit = f"{most // 10**6:,} MB" if most % 10**6 == 0 else f"{most:,} bytes"
    return f"The upload is larger than the limit of {limit}. Send the results alone, in a zip."


def uploaded_files(request: HttpRequest, field: str = "file") -> list[UploadedFile]:
    """All files of a field, or InputError where some were discarded."""
    files = request.FILES.getlist(field)
    if REFUSAL in request.META:
        raise InputError(request.META[REFUSAL])
    return files


def as_sources(files: Iterable[UploadedFile]) -> list[Source]:
    return [_as_source(file) for file in files]


def _as_source(file: UploadedFile) -> Source:
    def reopen() -> BinaryIO:
        if isinstance(file, TemporaryUploadedFile):
            return Path(file.temporary_file_path()).open("rb")
        file.seek(0)
        return io.BytesIO(file.read())

    return Source(file.name or "upload", file.size or 0, reopen)
