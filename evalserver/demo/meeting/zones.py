"""Scene zones for one wall camera, from the room's layout and not from any meeting."""

import numpy as np

from evalserver.demo.meeting import layout, routes
from evalserver.demo.meeting.arrays import Floats, unit
from evalserver.demo.meeting.drawing.camera import Camera

# Heights of the head's centre, for the shortest people and the tallest.
STANDING, SITTING = (1510, 1710), (1130, 1290)
HEAD_REACH = 140  # mm from its centre
ENTRY_DEPTH = 400  # mm of the way in
BODY_REACH = 280


def scene_zones(camera: Camera, opposite: Camera, opposite_video: str) -> dict[str, object]:
    ways_in = [routes.path(routes.door_to_seat(seat)) for seat in layout.SEATS]
    ways_in.append(routes.path(routes.board_to_door()[::-1]))
    ways = [*ways_in, *(routes.path(routes.seat_to_board(seat)) for seat in layout.SEATS)]
    upright = _heads(np.concatenate([_in_view(camera, way) for way in ways]), STANDING)
    seated = _heads(np.array([seat.chair for seat in layout.SEATS]), SITTING)
    entering = [_in_view(camera, way)[: ENTRY_DEPTH // routes.SPACING] for way in ways_in]
    lowest_standing = camera.project(upright)[:, 1].max()
    highest_sitting = camera.project(seated)[:, 1].min()
    standing_line, sitting_line = sorted((lowest_standing, highest_sitting))
    return {
        "search": _rectangle(camera, np.concatenate([upright, seated])),
        "entries": [_rectangle(camera, _heads(np.concatenate(entering), STANDING))],
        "whiteboard": _rectangle(camera, _heads(np.array([layout.AT_THE_BOARD]), STANDING)),
        "sitting_line": round(sitting_line),
        "standing_line": round(standing_line),
        "opposite": {
            "video": opposite_video,
            "skip_frames": 0,
            "occlusions": _occlusions(camera, opposite, np.concatenate(ways)),
        },
    }


def _occlusions(camera: Camera, opposite: Camera, walked: Floats) -> list[dict[str, list[int]]]:
    """For each seat across the table, where a walker on this side stands in its way."""
    eye, found = camera.position[:2], []
    walked = _in_view(opposite, walked[walked[:, 1] * eye[1] > 0])
    for seat in layout.SEATS:
        east, north = unit(seat.chair - eye)
        in_the_way = walked[np.abs((walked - eye) @ (north, -east)) < BODY_REACH]
        if seat.side * eye[1] < 0 and len(in_the_way):
            trigger = _rectangle(opposite, _heads(in_the_way, STANDING))
            region = _rectangle(camera, _heads(np.array([seat.chair, seat.standing_spot]), SITTING))
            found.append({"trigger": trigger, "region": region})
    return found


def _heads(places: Floats, heights: tuple[int, ...]) -> Floats:
    return np.concatenate([np.column_stack([places, np.full(len(places), z)]) for z in heights])


def _in_view(camera: Camera, places: Floats) -> Floats:
    in_doorway_or_room = places[:, 0] < layout.EAST + 200
    return places[in_doorway_or_room & camera.frames(_heads(places, STANDING[:1]))]


def _rectangle(camera: Camera, heads: Floats) -> list[int]:
    """The part of the picture that holds whole heads with these centres."""
    projected = camera.project(heads)
    reach = HEAD_REACH * camera.focal_length * projected[:, 2:]
    low = np.floor((projected[:, :2] - reach).min(axis=0)).clip(0)
    high = np.minimum(np.ceil((projected[:, :2] + reach).max(axis=0)), camera.size)
    return [int(value) for value in (*low, *(high - low))]
