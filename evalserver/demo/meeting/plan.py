"""Who is where, doing what, at each tick.

People move in outings, each from one safe place (a seat, or the corridor's end) to another.
An outing is put off until it keeps clear of all that were booked before it, so nobody collides.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evalserver.demo.meeting import routes
from evalserver.demo.meeting.arrays import Floats, ease
from evalserver.demo.meeting.layout import AT_THE_BOARD, EAST, SEATS, Seat

RATE = 75  # ticks a second: a multiple of both frame rates
CLEARANCE = 500  # mm between two people's centres


class Activity(StrEnum):
    AWAY = "away"
    ENTERS = "enters"
    WALKING = "walking"
    SITTING_DOWN = "sitting down"
    SITTING = "sitting"
    GETTING_UP = "getting up"
    GOING_TO_THE_WHITEBOARD = "going to the whiteboard"
    AT_THE_WHITEBOARD = "at the whiteboard"
    LEAVES = "leaves"


@dataclass(frozen=True)
class Itinerary:
    place: Floats  # x and y of the hips
    heading: Floats  # degrees from east towards north
    seated: Floats  # from 0, upright, to 1
    activity: NDArray[np.str_]

    @property
    def is_in_room(self) -> NDArray[np.bool_]:
        return self.place[:, 0] < EAST

    def __len__(self) -> int:
        return len(self.place)

    def __add__(self, later: "Itinerary") -> "Itinerary":
        pairs = zip(vars(self).values(), vars(later).values(), strict=True)
        return Itinerary(*map(np.concatenate, pairs))

    def during(self, start: int, end: int) -> "Itinerary":
        """These ticks, staying put once the itinerary has run out."""
        ticks = np.minimum(np.arange(start, end), len(self) - 1)
        return Itinerary(*(values[ticks] for values in vars(self).values()))


def plan_meeting(seconds: float, rng: np.random.Generator) -> list[Itinerary]:
    """Everyone's itinerary, in the order of their coming in."""
    # The first to arrive has a short way to go, and presents first.
    first = int(rng.choice([index for index, seat in enumerate(SEATS) if seat.x > 0]))
    others = [index for index in rng.permutation(len(SEATS)) if index != first]
    people = [_Person(SEATS[index], rng) for index in (first, *others)]
    start = 0.5
    for person in people:
        start = _book(person, person.come_in(), start, people) + rng.uniform(0.9, 1.5)
    start, turn = 0.0, 0
    while True:
        presenter = people[turn % len(people)]
        start = max(start, presenter.free_at + rng.uniform(1.2, 2))
        is_last = seconds - start < 19
        outing = presenter.present(rng.uniform(3.5, 4.5), then_leave=is_last)
        start = _book(presenter, outing, start, people) + len(outing) / RATE - 3
        turn += 1
        if is_last:
            break
    for person in people:
        if person is not presenter:
            outing = person.go_home()
            start = seconds - len(outing) / RATE + rng.uniform(-1.5, 3)
            _book(person, outing, max(start, person.free_at + 3), people)
    return [person.itinerary.during(0, round(seconds * RATE) + 1) for person in people]


class _Person:
    def __init__(self, seat: Seat, rng: np.random.Generator) -> None:
        self.seat, self.rng = seat, rng
        self.speed = rng.uniform(1100, 1350)
        self.itinerary = _stay(routes.DOORWAY[0], 90, Activity.AWAY)

    @property
    def free_at(self) -> float:
        return len(self.itinerary) / RATE

    def come_in(self) -> Itinerary:
        return self._walk(routes.door_to_seat(self.seat)) + self._sit_down()

    def present(self, seconds: float, then_leave: bool) -> Itinerary:
        way = routes.seat_to_board(self.seat)
        outing = self._get_up() + self._walk(way, Activity.GOING_TO_THE_WHITEBOARD)
        for heading in (5, 180 + self.rng.uniform(-35, 35)):
            outing += _stay(AT_THE_BOARD, heading, Activity.AT_THE_WHITEBOARD, seconds / 2)
        if then_leave:
            return outing + self._leave(routes.board_to_door())
        return outing + self._walk(way[::-1]) + self._sit_down()

    def go_home(self) -> Itinerary:
        return self._get_up() + self._leave(routes.seat_to_door(self.seat))

    def _leave(self, way: routes.Waypoints) -> Itinerary:
        return self._walk(way) + _stay(way[-1], -90, Activity.AWAY)

    def _walk(self, way: routes.Waypoints, activity: Activity = Activity.WALKING) -> Itinerary:
        points = routes.path(way)
        sway = np.sin(np.linspace(0, np.pi, len(points)))[:, None] * self.rng.uniform(-25, 25, 2)
        points = points + sway
        along = routes.distances(points)
        ticks = np.arange(round((along[-1] / self.speed + 0.4) * RATE))
        pace = ease(np.minimum(ticks + 1, len(ticks) - ticks), 0, 0.4 * RATE).cumsum()
        marks = pace / pace[-1] * along[-1]
        place = np.column_stack([np.interp(marks, along, axis) for axis in points.T])
        east, north = np.gradient(place, axis=0).T
        heading = np.degrees(np.arctan2(north, east))
        return Itinerary(place, heading, np.zeros(len(ticks)), np.full(len(ticks), activity))

    def _sit_down(self) -> Itinerary:
        lowering = self._between_spot_and_chair(0.2, 1, Activity.SITTING_DOWN)
        return lowering + _stay(self.seat.chair, -90 * self.seat.side, Activity.SITTING, seated=1)

    def _get_up(self) -> Itinerary:
        return self._between_spot_and_chair(1, 0, Activity.GETTING_UP)

    def _between_spot_and_chair(self, upright: float, down: float, activity: Activity) -> Itinerary:
        ticks = round(self.rng.uniform(1, 1.25) * RATE)
        seated = ease(np.linspace(0, 1, ticks), upright, down)
        spot = self.seat.standing_spot
        place = spot + seated[:, None] * np.subtract(self.seat.chair, spot)
        heading = np.full(ticks, -90.0 * self.seat.side)
        return Itinerary(place, heading, seated, np.full(ticks, activity))


def _stay(
    place: ArrayLike, heading: float, activity: Activity, seconds: float = 0, seated: float = 0
) -> Itinerary:
    ones = np.ones(max(round(seconds * RATE), 1))
    return Itinerary(
        np.outer(ones, np.asarray(place)),
        ones * heading,
        ones * seated,
        np.full(len(ones), activity),
    )


def _book(person: _Person, outing: Itinerary, earliest: float, people: list[_Person]) -> float:
    """Add the outing at the first moment when its way is clear, and return that moment."""
    start = max(round(earliest * RATE), len(person.itinerary))
    others = [other.itinerary for other in people if other is not person]
    while any(_meet(outing, other.during(start, start + len(outing))) for other in others):
        start += RATE // 5
    person.itinerary = person.itinerary.during(0, start) + outing
    return start / RATE


def _meet(one: Itinerary, other: Itinerary) -> bool:
    apart = np.linalg.norm(one.place - other.place, axis=1)
    # No route comes near a chair, and a walker who waited for a sitter might wait for ever.
    moving = ~np.isin(other.activity, (Activity.AWAY, Activity.SITTING))
    return bool((moving & (apart < CLEARANCE)).any())
