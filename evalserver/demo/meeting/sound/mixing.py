"""A conversation as each microphone records it."""

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from evalserver.demo.meeting import layout
from evalserver.demo.meeting.arrays import Floats
from evalserver.demo.meeting.filming import Progress
from evalserver.demo.meeting.people.head import MOUTH
from evalserver.demo.meeting.plan import RATE
from evalserver.demo.meeting.sound.acoustics import DOOR, HOP, heard
from evalserver.demo.meeting.sound.conversation import Conversation
from evalserver.demo.meeting.sound.voices import SAMPLE_RATE, door_slam, speak

# As shares of full scale: a voice's root mean square and the slam's peak at 1 m, and the noise.
VOICE_LEVEL, SLAM_LEVEL, NOISE_LEVEL = 0.03, 0.45, 0.002


def record(
    conversation: Conversation, seconds: float, rng: np.random.Generator, progress: Progress
) -> NDArray[np.int16]:
    """Microphones × samples."""
    length = round(seconds * SAMPLE_RATE)
    tracks = np.stack([_noise(length, rng) for _ in layout.MICROPHONES])

    def add(sound: Floats, positions: Floats, start: float) -> None:
        rest = tracks[:, round(start * SAMPLE_RATE) :]
        echoed = heard(sound, positions)[:, : rest.shape[1]]
        rest[:, : echoed.shape[1]] += echoed

    for phrase in conversation.phrases:
        mouth = phrase.speaker.on_head(MOUTH)
        ticks = (np.arange(phrase.start, phrase.end, HOP / SAMPLE_RATE) * RATE).round().astype(int)
        voice = speak(phrase.end - phrase.start, phrase.speaker.looks.pitch, rng)
        add(VOICE_LEVEL * voice, mouth[ticks], phrase.start)
        progress(phrase.end / seconds)
    if conversation.slam is not None:
        add(SLAM_LEVEL * door_slam(rng), np.array([DOOR], float), conversation.slam)
    return (tracks.clip(-1, 1) * 32767).round().astype(np.int16)


def _noise(length: int, rng: np.random.Generator) -> Floats:
    """A ventilator's rumble over the electronics' hiss."""
    rumble = signal.lfilter([0.28], [1, -0.95], rng.standard_normal(length))
    return (NOISE_LEVEL * (rumble + 0.45 * rng.standard_normal(length))).astype(np.float32)
