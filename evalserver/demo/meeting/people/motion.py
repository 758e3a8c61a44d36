"""From where someone is and what they do to the angle of every joint."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from evalserver.demo.meeting.arrays import Floats, ease
from evalserver.demo.meeting.people.skeleton import ANKLE, BONE_INDEX, BONES, SIDES, chain, turn
from evalserver.demo.meeting.plan import RATE, Activity, Itinerary

STRIDE = 1350  # mm in two steps


def animate(
    itinerary: Itinerary, stature: float, presenting: Floats, rng: np.random.Generator
) -> Floats:
    """Each bone's transform into the room at each tick.

    `presenting` is 1 while anyone is at the whiteboard, and otherwise 0.
    """
    ticks = len(itinerary.place)

    def drift(seconds: float) -> Floats:
        """Wanders between -1 and 1, holding each value for about so long."""
        held = np.cumsum(rng.random(ticks) < 1 / (seconds * RATE))
        return _smooth(rng.uniform(-1, 1, held[-1] + 1)[held], 0.18)

    step = np.linalg.norm(np.gradient(itinerary.place, axis=0), axis=1)
    seated = itinerary.seated
    walking = _smooth(np.minimum(step * RATE / 1000, 1) * (seated == 0), 0.1)
    phase = 2 * np.pi * np.cumsum(step) / (STRIDE * stature)
    heading = _smooth(np.unwrap(itinerary.heading, period=360), 0.17)
    at_board = _smooth(1.0 * (itinerary.activity == Activity.AT_THE_WHITEBOARD), 0.2)
    writing = at_board * ease(np.cos(np.radians(heading)), 0.3, 0.95)
    lean = 3 * walking + 30 * np.sin(np.pi * seated) + seated * (8 + 5 * drift(3))
    watching = seated * _smooth(presenting, 0.3)
    glance = drift(1.5) * (18 + 30 * seated - 24 * watching)
    glance -= 42 * watching * np.sin(np.radians(heading))  # the whiteboard is to the east
    glance += np.clip(np.gradient(heading) * RATE / 7, -25, 25)  # the head leads into a turn
    turns = {
        "pelvis": turn("y", 0.3 * lean),
        "chest": turn("z", 0.2 * glance + 4 * walking * np.sin(phase)) @ turn("y", 0.7 * lean),
        "head": turn("z", 0.8 * glance)
        @ turn("y", 5 * drift(1.2) - 0.85 * lean - 2)
        @ turn("x", 4 * drift(2)),
    }
    for name, side in SIDES.items():
        swing = side * walking * np.sin(phase)
        thigh = 21 * swing + 6 * walking + 86 * seated
        knee = walking * (6 + 48 * np.maximum(side * np.cos(phase + 0.5), 0) ** 2) + 96 * seated
        pen = writing * (side < 0)
        gesture = np.maximum(drift(1.1), 0) ** 2 * (seated + 2.2 * (at_board - writing))
        shoulder = -17 * swing + 30 * seated + 6 * gesture + pen * (68 + 9 * drift(0.3))
        elbow = 12 + 12 * walking + 58 * seated + 36 * gesture + pen * (48 + 9 * drift(0.2))
        inward = -side * 22 * seated
        turns |= {
            f"{name} thigh": turn("y", -thigh - 0.3 * lean),
            f"{name} shin": turn("y", knee),
            f"{name} foot": turn("y", 0.7 * (thigh - knee)),
            f"{name} upper arm": turn("y", -shoulder) @ turn("z", inward),
            f"{name} forearm": turn("y", -elbow),
        }
    bones = chain(turns)
    ankles = [bones[:, BONE_INDEX[f"{s} foot"], 2] @ (*BONES[f"{s} foot"][1], 1) for s in SIDES]
    root = turn("z", heading)
    root[:, :3, :3] *= stature
    root[:, :2, 3] = itinerary.place
    root[:, 2, 3] = stature * _smooth(ANKLE - np.min(ankles, axis=0), 0.04)
    return root[:, None] @ bones


def _smooth(values: Floats, seconds: float) -> Floats:
    return gaussian_filter1d(values, seconds * RATE, mode="nearest")
