"""Recordings in, tracks out. The names below are the public interface; the rest may move.

Importing this package and listing its trackers loads no vision or solver library.
"""

from trackers.errors import ParameterError, TrackingError
from trackers.footage import Footage
from trackers.parameters import Parameter, parameter
from trackers.recording import Detections, Need, Recording
from trackers.registry import available, get
from trackers.results import Activity, FrameBoxes, KeyObject, Tracks
from trackers.running import track
from trackers.tracker import Tracker
from trackers.zones import Occlusion, OppositeView, Rectangle, Zones

__all__ = [
    "Activity",
    "Detections",
    "Footage",
    "FrameBoxes",
    "KeyObject",
    "Need",
    "Occlusion",
    "OppositeView",
    "Parameter",
    "ParameterError",
    "Recording",
    "Rectangle",
    "Tracker",
    "TrackingError",
    "Tracks",
    "Zones",
    "available",
    "get",
    "parameter",
    "track",
]
