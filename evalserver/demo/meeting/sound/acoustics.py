"""How the room carries a sound to each microphone, by pyroomacoustics' image sources.

A whole response is too slow to compute at every step of a walk. So the direct sound and first
echoes follow the source, while the late reverberation is that of the nearest of a few places.
"""

from functools import cache

import numpy as np
import pyroomacoustics
from scipy import signal

from evalserver.demo.meeting import layout
from evalserver.demo.meeting.arrays import Floats
from evalserver.demo.meeting.sound.voices import SAMPLE_RATE

ABSORPTION = 0.313  # of energy at each reflection; set by measuring for an RT60 of 0.4 s
EARLY_ORDER, LATE_ORDER = 2, 42
RESPONSE_LENGTH = SAMPLE_RATE // 2
HOP = 1024  # samples between updates of a moving source
TOLERANCE = 15  # mm that a source may move before its response is computed again
DOOR = (layout.EAST - 100, layout.DOOR_SOUTH + 100, 1050)
PLACES = (
    *((*seat.chair, 1170) for seat in layout.SEATS),
    (*layout.AT_THE_BOARD, 1550),
    (1500, 1500, 1550),
)
# pyroomacoustics delays everything by half of its interpolating filter.
LATENCY = pyroomacoustics.constants.get("frac_delay_length") // 2
# Its own high-pass runs both ways, which lets a short response sound before the sound arrives.
pyroomacoustics.constants.set("rir_hpf_enable", False)
HIGH_PASS = signal.butter(2, 60, "highpass", fs=SAMPLE_RATE)


def heard(sound: Floats, positions: Floats) -> Floats:
    """Microphones × samples, from a source that is at `positions[i]` at sample `i * HOP`."""
    # Overlapping windows that add up to 1 fade each response into the next.
    window = signal.get_window("hann", 2 * HOP)
    padded = np.pad(sound, (HOP, 2 * HOP))
    result = np.zeros((len(layout.MICROPHONES), len(padded) + RESPONSE_LENGTH))
    settled = np.full(3, np.inf)
    for index, start in enumerate(range(0, len(sound) + HOP, HOP)):
        position = positions[min(index, len(positions) - 1)]
        if np.linalg.norm(position - settled) > TOLERANCE:
            settled, responses = position, impulse_responses(position).astype(np.float32)
        block = (padded[start : start + 2 * HOP] * window).astype(np.float32)
        echoed = signal.fftconvolve(responses, block[None], axes=1)
        result[:, start : start + echoed.shape[1]] += echoed
    return result[:, HOP + LATENCY :]


def impulse_responses(position: Floats) -> Floats:
    nearest = np.linalg.norm(np.subtract(PLACES, position), axis=1).argmin()
    responses = _simulate(position, EARLY_ORDER) + _reverberation(PLACES[nearest])
    return signal.lfilter(*HIGH_PASS, responses)


@cache
def _reverberation(place: tuple[int, int, int]) -> Floats:
    return _simulate(np.array(place), LATE_ORDER) - _simulate(np.array(place), EARLY_ORDER)


def _simulate(position: Floats, order: int) -> Floats:
    low, high = np.array(layout.BOUNDS)
    walls = pyroomacoustics.Material(ABSORPTION)
    room = pyroomacoustics.ShoeBox(
        (high - low) / 1000, SAMPLE_RATE, max_order=order, materials=walls
    )
    room.add_source((position - low) / 1000)
    room.add_microphone_array((layout.MICROPHONES - low).T / 1000)
    room.compute_rir()
    responses = np.zeros((len(room.rir), RESPONSE_LENGTH))
    for row, (response,) in zip(responses, room.rir, strict=True):
        row[: len(response)] = response[:RESPONSE_LENGTH]
    return responses
