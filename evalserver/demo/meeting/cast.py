"""The people of one seeded meeting, each with a body and its every movement."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from evalserver.demo.meeting.arrays import Floats
from evalserver.demo.meeting.people.figure import Figure
from evalserver.demo.meeting.people.looks import Looks, choose_looks
from evalserver.demo.meeting.people.motion import animate
from evalserver.demo.meeting.people.skeleton import BONE_INDEX, HEAD_CENTRE
from evalserver.demo.meeting.plan import Activity, Itinerary, plan_meeting


@dataclass(frozen=True)
class Person:
    id: int
    looks: Looks
    figure: Figure
    itinerary: Itinerary
    bones: Floats  # ticks × bones × 4 × 4

    def on_head(self, offset: ArrayLike = (0, 0, 0)) -> Floats:
        """Where in the room a point of the head is at each tick; by default, its centre."""
        return self.bones[:, BONE_INDEX["head"], :3] @ np.append(np.add(HEAD_CENTRE, offset), 1)


def cast_meeting(seed: int, seconds: float) -> list[Person]:
    # Separate streams keep a seed's people the same however long their meeting is.
    planning, dressing, moving = np.random.default_rng(seed).spawn(3)
    itineraries = plan_meeting(seconds, planning)
    presenting = np.max([1.0 * (i.activity == Activity.AT_THE_WHITEBOARD) for i in itineraries], 0)
    people = []
    for index, looks in enumerate(choose_looks(len(itineraries), dressing)):
        figure, itinerary = Figure(looks, index + 1, dressing), itineraries[index]
        bones = animate(itinerary, looks.stature, presenting, moving)
        people.append(Person(index + 1, looks, figure, itinerary, bones))
    return people
