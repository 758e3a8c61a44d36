"""All that a tracker may know of a sequence."""

from collections.abc import Generator
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from trackers.errors import TrackingError
from trackers.footage import Footage, Image, read_frames
from trackers.zones import Zones

TASKS = ("head", "face", "person", "room", "speaker")


class Need(StrEnum):
    """Something that a recording may offer and a tracker may depend on."""

    DETECTIONS = "detections"
    FOOTAGE = "footage"


@dataclass(frozen=True, kw_only=True, eq=False)
class Detections:
    """One row a detector's box, sorted by frame."""

    frame: NDArray[np.int32]  # from 1
    box: NDArray[np.float64]  # (rows, 4): left, top, width, height
    confidence: NDArray[np.float64]  # on the detector's own scale

    def __post_init__(self) -> None:
        rows = len(self.frame)
        if self.box.shape != (rows, 4) or self.confidence.shape != (rows,):
            raise TrackingError("Each detection needs a frame, four box values and a confidence.")
        if rows and (self.frame[0] < 1 or (self.frame[1:] < self.frame[:-1]).any()):
            raise TrackingError("Detections must be sorted by frame, and frames count from 1.")

    def __len__(self) -> int:
        return len(self.frame)

    def rows(self, frame: int) -> slice:
        """Where one frame's detections lie in `box` and `confidence`."""
        # A key of another type would make NumPy convert the whole column on every call.
        key = self.frame.dtype.type(frame)
        return slice(self.frame.searchsorted(key), self.frame.searchsorted(key, side="right"))


@dataclass(frozen=True, kw_only=True, eq=False)
class Recording:
    length: int  # frames
    frame_rate: float | None = None  # frames a second
    size: tuple[int, int] | None = None  # width, height
    task: str
    detections: Detections | None = None
    footage: Footage | None = None
    zones: Zones = field(default_factory=Zones)

    def __post_init__(self) -> None:
        if self.task not in TASKS:
            raise TrackingError(f"The task {self.task!r} is none of {', '.join(TASKS)}.")
        if self.length < 1:
            raise TrackingError(f"A recording needs at least one frame, but has {self.length}.")
        if self.frame_rate is not None and not 0 < self.frame_rate < np.inf:
            raise TrackingError(f"The frame rate must be positive, but is {self.frame_rate}.")

    def offers(self) -> frozenset[Need]:
        parts = {Need.DETECTIONS: self.detections, Need.FOOTAGE: self.footage}
        return frozenset(need for need, part in parts.items() if part is not None)

    def frames(self) -> Generator[tuple[int, Image], None, None]:
        """Stream (number, BGR image) for frames 1 to `length`. Each call starts afresh."""
        if self.footage is None:
            raise TrackingError("This sequence has no footage.")
        return read_frames(self.footage, self.length, self.size)
