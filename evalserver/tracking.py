"""Runs a tracker on a sequence folder. `metrics` reads the files, `trackers` gets their content."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import trackers
from metrics.formats import RecordingFolder, Source, read_detections
from metrics.formats.zones import Zones
from metrics.tables import BoxTable, Table


@dataclass(frozen=True)
class Tracked:
    table: Table
    seconds: float  # of CPU time, which other work on the machine doesn't inflate
    activities: tuple[trackers.Activity, ...] = ()
    key_objects: tuple[trackers.KeyObject, ...] = ()


def open_recording(folder: RecordingFolder, task: str) -> trackers.Recording:
    detections = footage = None
    if folder.detections:
        table = read_detections(Source.from_path(folder.detections), folder.length)
        detections = trackers.Detections(
            frame=table.frame, box=table.box, confidence=table.confidence
        )
    if folder.video or folder.images:
        footage = trackers.Footage(video=folder.video, images=folder.images)
    return trackers.Recording(
        length=folder.length or 0,
        frame_rate=folder.frame_rate,
        size=folder.size,
        task=task,
        detections=detections,
        footage=footage,
        zones=_scene_zones(folder.zones or Zones()),
    )


def _scene_zones(zones: Zones) -> trackers.Zones:
    rectangle = trackers.Rectangle._make
    opposite = None
    if (view := zones.opposite) and view.video:
        opposite = trackers.OppositeView(
            footage=trackers.Footage(video=view.video, skip_frames=view.skip_frames),
            occlusions=tuple(
                trackers.Occlusion(trigger=rectangle(each.trigger), region=rectangle(each.region))
                for each in view.occlusions
            ),
        )
    return trackers.Zones(
        search=rectangle(zones.search) if zones.search else None,
        entries=tuple(map(rectangle, zones.entries)),
        whiteboard=rectangle(zones.whiteboard) if zones.whiteboard else None,
        sitting_line=zones.sitting_line,
        standing_line=zones.standing_line,
        opposite=opposite,
    )


def run_tracker(
    tracker: trackers.Tracker,
    folder: RecordingFolder,
    task: str,
    settings: Mapping[str, object],
    seed: int,
    progress: Callable[[float], None] | None = None,
) -> Tracked:
    parameters = tracker.parse_parameters(settings, task)
    recording = open_recording(folder, task)
    started = time.process_time()
    tracks = trackers.track(tracker, recording, parameters, seed=seed, progress=progress)
    seconds = time.process_time() - started
    table = BoxTable(tracks.frame, tracks.id, tracks.box)
    return Tracked(table, seconds, tracks.activities, tracks.key_objects)
