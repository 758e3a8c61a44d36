"""Recordings in, tracks out. The names below are the public interface; the rest may move.

Importing this package and listing its trackers loads no vision or solver library.
"""

from trackers.detections import Detections
from trackers.errors import ParameterError, TrackingError
from trackers.footage import Footage
from trackers.parameters import Parameter, parameter
from trackers.recording import Need, Recording
from trackers.registry import available, get
from trackers.results import Activity, FrameBoxes, FramePoints, KeyObject, PointTracks, Tracks
from trackers.rooms import Camera, Microphone, Room
from trackers.running import track
from trackers.tracker import Tracker
from trackers.zones import Occlusion, OppositeView, Rectangle, Zones

__all__ = [
    "Activity",
    "Camera",
    "Detections",
    "Footage",
    "FrameBoxes",
    "FramePoints",
    "KeyObject",
    "Microphone",
    "Need",
    "Occlusion",
    "OppositeView",
    "Parameter",
    "ParameterError",
    "PointTracks",
    "Recording",
    "Rectangle",
    "Room",
    "Tracker",
    "TrackingError",
    "Tracks",
    "Zones",
    "available",
    "get",
    "parameter",
    "track",
]
