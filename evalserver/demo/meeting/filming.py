"""Films a meeting with one camera, and notes where each head was drawn."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from evalserver.demo.meeting.arrays import Floats
from evalserver.demo.meeting.cast import Person
from evalserver.demo.meeting.drawing.camera import Camera
from evalserver.demo.meeting.drawing.canvas import Canvas, lighting
from evalserver.demo.meeting.drawing.video import recording
from evalserver.demo.meeting.people.shadows import draw_shadows
from evalserver.demo.meeting.plan import RATE, Activity
from evalserver.demo.meeting.scenery.shell import empty_room

Progress = Callable[[float], None]
MOSTLY = 0.5


@dataclass(frozen=True)
class Sighting:
    """A head that is at least partly inside the picture, hidden or not."""

    person: int
    box: tuple[float, float, float, float]  # left, top, width, height
    visible: float  # the share of it that shows


def no_progress(fraction: float) -> None:
    """For callers that don't show progress."""


def part_of(progress: Progress, start: float, share: float) -> Progress:
    return lambda fraction: progress(start + share * fraction)


def frame_ticks(people: list[Person], frame_rate: int) -> range:
    return range(0, len(people[0].itinerary) - 1, RATE // frame_rate)


def film(
    people: list[Person], camera: Camera, frame_rate: int, path: Path, seed: int, progress: Progress
) -> list[list[Sighting]]:
    """Write the video, and return each frame's sightings."""
    canvas = Canvas(camera, empty_room())
    ticks = frame_ticks(people, frame_rate)
    noise = np.random.default_rng([seed, *camera.name.encode()])
    sightings = []
    with recording(path, camera.size, frame_rate, noise) as append:
        for tick in ticks:
            sightings.append(draw_people(canvas, people, tick))
            append(canvas.picture())
            if tick % RATE == 0:
                progress(tick / ticks.stop)
    return sightings


def draw_people(canvas: Canvas, people: list[Person], tick: int) -> list[Sighting]:
    present = [person for person in people if person.itinerary.activity[tick] != Activity.AWAY]
    poses = [person.figure.posed(person.bones[tick]) for person in present]
    canvas.clear()
    for person, (points, _) in zip(present, poses, strict=True):
        draw_shadows(canvas, person.itinerary.place[tick], points[0, 2])
    heads = {}
    for person, (points, normals) in zip(present, poses, strict=True):
        projected = canvas.draw(person.figure.mesh, points, lighting(normals))
        heads[person.id] = projected[person.figure.head_points]
    return [seen for id_, head in heads.items() if (seen := _sighting(canvas, id_, head))]


def _sighting(canvas: Canvas, person: int, head: Floats) -> Sighting | None:
    # Boxes count from the picture's corner, projections from the centre of its first pixel.
    outline = cv2.convexHull(head[:, :2].astype(np.float32))[:, 0] + 0.5
    low, high = outline.min(axis=0), outline.max(axis=0)
    if not head[:, 2].all() or (high <= 0).any() or (low >= canvas.camera.size).any():
        return None
    visible = canvas.area_labelled(person, low, high) / cv2.contourArea(outline)
    left, top, width, height = map(float, (*low, *(high - low)))
    return Sighting(person, (left, top, width, height), min(visible, 1))
