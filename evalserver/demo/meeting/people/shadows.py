"""People's soft shadows: dim discs on the floor, and on the wall that they pass closest to."""

import numpy as np

from evalserver.demo.meeting import layout
from evalserver.demo.meeting.arrays import Floats, ease
from evalserver.demo.meeting.drawing.canvas import Canvas
from evalserver.demo.meeting.drawing.mesh import rings, sheet

_RADII = np.linspace(0, 1, 5)
_DISC = sheet(rings([(0, 0, 0, radius, radius) for radius in _RADII], 12), (0, 0, 0))
_DEPTH = ease(np.linalg.norm(_DISC.points, axis=1), 1, 0.1)
_ON_THE_FLOOR = _DISC.points * (520, 440, 0) + (90, 0, 12)
# Far enough out to fall on the whiteboard too.
_ON_THE_WALL = _DISC.points[:, [2, 1, 0]] * (0, 400, 900) + (layout.EAST - 45, 0, 0)


def draw_shadows(canvas: Canvas, place: Floats, head_height: float) -> None:
    x, y = place
    canvas.draw(_DISC, np.add(_ON_THE_FLOOR, (x, y, 0)), 1 - 0.4 * _DEPTH, is_shadow=True)
    gap = layout.EAST - x
    if 0 < gap < 1000 and y < layout.DOOR_SOUTH:
        strength = 0.2 * ease(gap, 1000, 400) * ease(y, layout.DOOR_SOUTH, layout.DOOR_SOUTH - 600)
        points = np.add(_ON_THE_WALL, (0, y, 0.6 * head_height))
        canvas.draw(_DISC, points, 1 - strength * _DEPTH, is_shadow=True)
