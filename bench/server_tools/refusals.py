"""Input past each limit, sent to web processes that are capped at 1 GB of address space."""

import http.client
import json
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from itertools import repeat
from pathlib import Path
from urllib.parse import urlsplit

import psutil
from urllib3 import encode_multipart_formdata

from server_tools.sites import Row, Site

MEMORY_CAP = 10**9
FRAMES = 3_000
MEGABYTE = 10**6


def _zip(path: Path, members: Iterable[tuple[str, Iterable[bytes]]]) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, chunks in members:
            with archive.open(name, "w", force_zip64=True) as member:
                member.writelines(chunks)


def _frames(frames: int, boxes: int) -> Iterator[bytes]:
    rows = b"".join(b"#,%d,1,1,5,5\n" % number for number in range(boxes))
    return (rows.replace(b"#", b"%d" % frame) for frame in range(1, frames + 1))


# How each input is written, under the name that it is sent with.
INPUTS: dict[str, tuple[str, Callable[[Path], object]]] = {
    "A zip bomb of 3 GB": ("a.zip", lambda p: _zip(p, [("S1.txt", repeat(bytes(MEGABYTE), 3000))])),
    "An endless line, 1.5 GB": (
        "a.zip",
        lambda p: _zip(p, [("S1.txt", repeat(b"1" * MEGABYTE, 1500))]),
    ),
    "An upload of 501 MB": ("S1.txt", lambda p: p.write_bytes(b"1,1,1,1,5,5\n" * 41_750_000)),
    "10,001 members": ("a.zip", lambda p: _zip(p, ((f"{n}.txt", []) for n in range(10_001)))),
    "21 million rows": ("a.zip", lambda p: _zip(p, [("S1.txt", _frames(FRAMES, 7000))])),
    "10,001 boxes in a frame": ("S1.txt", lambda p: p.write_bytes(next(_frames(1, 10_001)))),
}


def oversized_inputs(scratch: Path, data: Path) -> Iterator[Row]:
    truth = scratch / "bench" / "S1" / "gt" / "gt.txt"
    truth.parent.mkdir(parents=True)
    truth.write_bytes(b"".join(_frames(FRAMES, 1)))
    site = Site(scratch, scratch / "bench")
    with site.serving():
        for process in site.processes("gunicorn"):
            process.rlimit(psutil.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
        for title, (name, write) in INPUTS.items():
            write(scratch / name)
            status, message, seconds = _send(site, scratch / name)
            yield Row(
                title,
                f"{status} in {seconds:.2f} s: “{message}”",
                "a clear refusal within 2 s",
                status == 400 and "limit" in message and seconds < 2,
            )


def _send(site: Site, path: Path) -> tuple[int, str, float]:
    """The answer, and how long it came after the last byte was sent."""
    fields = [("method", "Trial"), ("file", (path.name, path.read_bytes()))]
    body, content_type = encode_multipart_formdata(fields)  # type: ignore[arg-type]
    headers = site.headers | {"Content-Type": content_type}
    with closing(http.client.HTTPConnection(urlsplit(site.url).netloc, timeout=120)) as connection:
        connection.request("POST", "/api/v1/benchmarks/bench/submissions/", body, headers)
        sent = time.monotonic()
        response = connection.getresponse()
        seconds = time.monotonic() - sent
        return response.status, json.load(response)["problems"][0]["message"], seconds
