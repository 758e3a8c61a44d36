"""The meeting in 3D and sound, as three benchmarks over one set of recordings."""

import shutil
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from scipy.io import wavfile

from evalserver.demo.meeting import files, layout
from evalserver.demo.meeting.cast import Person, cast_meeting
from evalserver.demo.meeting.filming import (
    MOSTLY,
    Progress,
    film,
    frame_ticks,
    no_progress,
    part_of,
)
from evalserver.demo.meeting.plan import RATE
from evalserver.demo.meeting.sound.conversation import Conversation, converse
from evalserver.demo.meeting.sound.voices import SAMPLE_RATE

FRAME_RATE = 15
TICKS_BETWEEN_LABELS = RATE // 5
SEQUENCE = "meeting"
FILMING_SHARE = 0.85  # of the work
SETTINGS = {
    "room": {
        "title": "Meeting room: everyone in 3D (synthetic)",
        "description": "A rendered meeting. Follow the head of everyone whom two cameras see.",
        "task": "room",
        "protocol": "clear2007",
    },
    "speaker": {
        "title": "Meeting room: the active speaker (synthetic)",
        "description": "A simulated meeting. Locate whoever is speaking, and nobody in silence.",
        "task": "speaker",
        "protocol": "clear2007-acoustic",
    },
    "last-speaker": {
        "title": "Meeting room: the last speaker (synthetic)",
        "description": "A simulated meeting. Follow whoever spoke last, through silence too.",
        "task": "speaker",
        "protocol": "clear2007",
    },
}
Chooser = Callable[[int], list[Person]]  # who is labelled at a tick


def write_room_benchmarks(
    folder: Path, seed: int = 0, seconds: float = 30, progress: Progress = no_progress
) -> list[Path]:
    """Returns the folders of the benchmarks: room, speaker and last-speaker."""
    people = cast_meeting(seed, seconds)
    talking, voicing = np.random.default_rng([seed, *b"sound"]).spawn(2)
    conversation = converse(people, talking)
    ticks = frame_ticks(people, FRAME_RATE)
    original = folder / "room" / SEQUENCE
    original.mkdir(parents=True, exist_ok=True)
    cameras, views = _film(people, original, seed, part_of(progress, 0, FILMING_SHARE))
    listening = part_of(progress, FILMING_SHARE, 1 - FILMING_SHARE)
    microphones = _record(conversation, len(ticks) / FRAME_RATE, original, voicing, listening)
    room = {"bounds": layout.BOUNDS, "cameras": cameras, "microphones": microphones}
    choosers: dict[str, Chooser] = {
        "room": lambda tick: [person for person in people if views[tick, person.id] >= 2],
        "speaker": lambda tick: conversation.active_speakers(tick / RATE),
        "last-speaker": lambda tick: conversation.last_speakers(tick / RATE),
    }
    for name, chooser in choosers.items():
        sequence = folder / name / SEQUENCE
        files.write_settings(folder / name, SETTINGS[name], {SEQUENCE: {"seed": str(seed)}})
        files.write_sequence_info(sequence, FRAME_RATE, len(ticks))
        files.write_json(sequence / "room.json", room)
        files.write_lines(sequence / "gt" / "gt.txt", _point_lines(people, chooser, ticks.stop))
        if sequence != original:
            _share_recordings(original, sequence)
    progress(1)
    return [folder / name for name in choosers]


def _film(
    people: list[Person], sequence: Path, seed: int, progress: Progress
) -> tuple[list[dict[str, object]], Counter[tuple[int, int]]]:
    """The cameras of room.json, and by tick and person how many of them see most of the head."""
    cameras, views = [], Counter[tuple[int, int]]()
    share = 1 / len(layout.ROOM_CAMERAS)
    for index, camera in enumerate(layout.ROOM_CAMERAS):
        video = sequence / f"{camera.name}.mp4"
        filming = part_of(progress, index * share, share)
        sightings = film(people, camera, FRAME_RATE, video, seed, filming)
        for tick, heads in zip(frame_ticks(people, FRAME_RATE), sightings, strict=True):
            views.update((tick, head.person) for head in heads if head.visible >= MOSTLY)
        cameras.append(camera.calibration() | {"video": video.name, "skip_frames": 0})
    return cameras, views


def _record(
    conversation: Conversation,
    seconds: float,
    sequence: Path,
    rng: np.random.Generator,
    progress: Progress,
) -> list[dict[str, object]]:
    # Importing pyroomacoustics is slow, and the head benchmark shouldn't wait for it.
    from evalserver.demo.meeting.sound.mixing import record

    tracks = iter(record(conversation, seconds, rng, progress))
    microphones: list[dict[str, object]] = []
    for array, positions in layout.MICROPHONE_ARRAYS.items():
        for number, position in enumerate(positions, 1):
            audio = f"{array}-{number}.wav"
            wavfile.write(sequence / audio, SAMPLE_RATE, next(tracks))
            microphones.append({"array": array, "audio": audio, "position": position})
    return microphones


def _point_lines(people: list[Person], chooser: Chooser, end: int) -> Iterator[str]:
    heads = {person.id: person.on_head() for person in people}
    for tick in range(0, end, TICKS_BETWEEN_LABELS):
        fields = [f"{tick / RATE:.2f}"]
        for person in chooser(tick):
            if person.itinerary.is_in_room[tick]:
                fields += [str(person.id), *(str(round(mm)) for mm in heads[person.id][tick])]
        yield " ".join(fields)


def _share_recordings(original: Path, sequence: Path) -> None:
    for path in (*original.glob("*.mp4"), *original.glob("*.wav")):
        copy = sequence / path.name
        copy.unlink(missing_ok=True)
        try:
            copy.hardlink_to(path)
        except OSError:  # not every file system has hard links
            shutil.copyfile(path, copy)
