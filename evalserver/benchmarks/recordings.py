"""A stored sequence's footage and detections, and the trackers that can use them."""

from dataclasses import dataclass, replace
from pathlib import Path

from django.conf import settings
from django.core.files.storage import default_storage

import trackers
from evalserver.benchmarks.models import Benchmark, Sequence
from metrics.formats import RecordingFolder, read_recording


@dataclass(frozen=True)
class TrackerOffer:
    tracker: trackers.Tracker
    why_not: str | None


def stored_recording(sequence: Sequence) -> RecordingFolder:
    folder = Path(default_storage.path(sequence.recording_folder))
    recording = read_recording(folder, limits=settings.LIMITS)
    # Without a seqinfo.ini, the length that results are checked against was settled at import.
    return replace(recording, name=sequence.name, length=sequence.length)


def why_not(tracker: trackers.Tracker, benchmark: Benchmark) -> str | None:
    offers = frozenset(map(trackers.Need, benchmark.offers))
    return tracker.why_not(benchmark.task, offers, benchmark.protocol.kind)


def tracker_offers(benchmark: Benchmark) -> list[TrackerOffer]:
    """Every tracker, those that can run on the benchmark first."""
    offers = [
        TrackerOffer(each, why_not(each, benchmark)) for each in trackers.available().values()
    ]
    return sorted(offers, key=lambda offer: offer.why_not is not None)
