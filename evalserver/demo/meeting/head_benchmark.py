"""The meeting as a head-tracking benchmark, seen from two opposite walls."""

import shutil
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from evalserver.demo.meeting import files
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
from evalserver.demo.meeting.layout import EAST, WALL_CAMERAS
from evalserver.demo.meeting.plan import Activity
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
        attributes[camera.name] = {"door": "in view" if index == 0 else "out of view"}
    for camera, opposite in (WALL_CAMERAS, WALL_CAMERAS[::-1]):
        sequence = folder / camera.name
        shutil.copyfile(folder / opposite.name / "video.mp4", sequence / "opposite.mp4")
        files.write_json(sequence / "zones.json", scene_zones(camera, opposite, "opposite.mp4"))
    files.write_settings(folder, SETTINGS, attributes)
    progress(1)


def _box_rows(people: list[Person], sightings: list[list[Sighting]], ticks: range) -> Iterator[str]:
    places = {person.id: person.itinerary.place for person in people}
    for frame, (tick, heads) in enumerate(zip(ticks, sightings, strict=True), 1):
        for head in heads:
            is_behind_the_wall = head.visible == 0 and places[head.person][tick, 0] > EAST
            if not is_behind_the_wall:
                box = ",".join(f"{value:.2f}" for value in head.box)
                mark = int(head.visible >= MOSTLY)
                yield f"{frame},{head.person},{box},{mark},1,{head.visible:.2f}"


def _activity_rows(
    people: list[Person], sightings: list[list[Sighting]], ticks: range
) -> Iterator[str]:
    """Entering and leaving are the first and last second of walking that this camera sees."""
    yield "id,activity,first,last"
    for person in people:
        seen = [
            index
            for index, heads in enumerate(sightings)
            if any(head.person == person.id and head.visible >= MOSTLY for head in heads)
        ]
        if not seen:
            continue
        doing = [str(activity) for activity in person.itinerary.activity[list(ticks)]]
        is_gone = doing[-1] == Activity.AWAY or person.itinerary.place[ticks[-1], 0] > EAST
        span = range(seen[0], seen[-1] + 1 if is_gone else len(ticks))
        for index in span:
            if doing[index] == Activity.WALKING and index < span.start + FRAME_RATE:
                doing[index] = Activity.ENTERS
            elif doing[index] == Activity.WALKING and is_gone and index >= span.stop - FRAME_RATE:
                doing[index] = Activity.LEAVES
        for activity, run in groupby(span, doing.__getitem__):
            indices = list(run)
            yield f"{person.id},{activity},{indices[0] + 1},{indices[-1] + 1}"
