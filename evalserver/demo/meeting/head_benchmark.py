"""The meeting as a head-tracking benchmark, seen from two opposite walls."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from evalserver.demo.meeting import files
from evalserver.demo.meeting.activities import activity_spans
from evalserver.demo.meeting.cast import Person, cast_meeting
from evalserver.demo.meeting.filming import (
    MOSTLY,
    Progress,
    Sighting,
    film,
    frame_ticks,
    no_progress,
    part_of,
)
from evalserver.demo.meeting.layout import DOOR_HEIGHT, DOOR_NORTH, DOOR_SOUTH, EAST, WALL_CAMERAS
from evalserver.demo.meeting.zones import scene_zones

FRAME_RATE = 25
SETTINGS = {
    "title": "Meeting room: heads (synthetic)",
    "description": "A rendered meeting, seen from two opposite walls. The head boxes are exact.",
    "task": "head",
    "protocol": "ami",
}


def write_head_benchmark(
    folder: Path, seed: int = 0, seconds: float = 20, progress: Progress = no_progress
) -> None:
    people = cast_meeting(seed, seconds)
    ticks = frame_ticks(people, FRAME_RATE)
    attributes = {}
    for index, camera in enumerate(WALL_CAMERAS):
        sequence = folder / camera.name
        files.write_sequence_info(sequence, FRAME_RATE, len(ticks), camera.size)
        filming = part_of(progress, index / 2, 1 / 2)
        sightings = film(people, camera, FRAME_RATE, sequence / "video.mp4", seed, filming)
        files.write_lines(sequence / "gt" / "gt.txt", _box_rows(people, sightings, ticks))
        files.write_lines(
            sequence / "gt" / "activities.csv", _activity_rows(people, sightings, ticks)
        )
        sees_door = camera.frames((EAST, (DOOR_SOUTH + DOOR_NORTH) / 2, DOOR_HEIGHT / 2))
        attributes[camera.name] = {"door": "in view" if sees_door else "out of view"}
    for camera, opposite in (WALL_CAMERAS, WALL_CAMERAS[::-1]):
        sequence = folder / camera.name
        shutil.copyfile(folder / opposite.name / "video.mp4", sequence / "opposite.mp4")
        files.write_json(sequence / "zones.json", scene_zones(camera, opposite, "opposite.mp4"))
    files.write_settings(folder, SETTINGS, attributes)
    progress(1)


def _box_rows(people: list[Person], sightings: list[list[Sighting]], ticks: range) -> Iterator[str]:
    is_in_room = {person.id: person.itinerary.is_in_room for person in people}
    for frame, (tick, heads) in enumerate(zip(ticks, sightings, strict=True), 1):
        for head in heads:
            if head.visible > 0 or is_in_room[head.person][tick]:
                box = ",".join(f"{value:.2f}" for value in head.box)
                mark = int(head.visible >= MOSTLY)
                yield f"{frame},{head.person},{box},{mark},1,{head.visible:.2f}"


def _activity_rows(
    people: list[Person], sightings: list[list[Sighting]], ticks: range
) -> Iterator[str]:
    visible = {person.id: np.full(len(ticks), np.nan) for person in people}
    for index, heads in enumerate(sightings):
        for head in heads:
            visible[head.person][index] = head.visible
    yield "id,activity,first,last"
    for person in people:
        for activity, first, last in activity_spans(person.itinerary, ticks, visible[person.id]):
            yield f"{person.id},{activity},{first},{last}"
