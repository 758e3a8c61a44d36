"""The figures of docs/demo.md: python -m tests.demo.measure"""

import tempfile
import time
from collections import defaultdict
from pathlib import Path

import cv2
import numpy as np
from pyroomacoustics.experimental import measure_rt60

from evalserver.demo.meeting import layout, write_head_benchmark, write_room_benchmarks
from evalserver.demo.meeting.cast import cast_meeting
from evalserver.demo.meeting.drawing.canvas import Canvas
from evalserver.demo.meeting.drawing.video import recording
from evalserver.demo.meeting.filming import MOSTLY, draw_people
from evalserver.demo.meeting.scenery.shell import empty_room
from evalserver.demo.meeting.sound import acoustics
from tests.demo.recordings import pictures

CASCADES = {
    name: cv2.CascadeClassifier(f"{cv2.data.haarcascades}haarcascade_{name}.xml")
    for name in ("frontalface_alt2", "frontalface_default", "profileface", "upperbody")
}


def survey(people, camera, ticks, video):
    """Head heights, and for each cascade whether it found each head that it ought to."""
    canvas, found, sightings = Canvas(camera, empty_room()), defaultdict(list), []
    with recording(video, camera.size, 25, np.random.default_rng(0)) as append:
        for tick in ticks:
            sightings.append(draw_people(canvas, people, tick))
            append(canvas.picture())
    for tick, heads, picture in zip(ticks, sightings, pictures(video), strict=True):
        grey = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)
        found["height"] += [head.box[3] for head in heads if head.visible >= MOSTLY]
        for head in (head for head in heads if head.visible >= 0.9):
            turned = _degrees_turned_away(people[head.person - 1], tick, camera)
            names = ["upperbody"]
            if head.box[3] >= 24 and turned < 30:
                names += ["frontalface_alt2", "frontalface_default"]
            if head.box[3] >= 24 and 45 < turned < 90:
                names += ["profileface"]
            for name in names:
                found[name].append(_finds(name, grey, head.box))
    return found


def reverberation_times(places):
    responses = [acoustics.impulse_responses(np.array(place)) for place in places]
    return [measure_rt60(row, acoustics.SAMPLE_RATE, decay_db=30) for row in np.vstack(responses)]


def _degrees_turned_away(person, tick, camera):
    centre = person.on_head()[tick]
    facing, to_camera = person.on_head((1, 0, 0))[tick] - centre, camera.position - centre
    return abs(np.angle(complex(*facing[:2]) / complex(*to_camera[:2]), deg=True))


def _finds(name, grey, box):
    left, top, width, height = box
    # In head heights: the search window's drop and reach, and the detection's size limits.
    drop, reach, least, most = (0.6, 2.4, 1.5, 4) if name == "upperbody" else (0, 1.1, 0.5, 1.6)
    centre = np.array([left + width / 2, top + (0.5 + drop) * height])
    (x0, y0), (x1, y1) = np.maximum([centre - reach * height, centre + reach * height], 0)
    window = grey[int(y0) : int(y1), int(x0) : int(x1)]
    sizes = {"minSize": (int(least * height),) * 2, "maxSize": (int(most * height),) * 2}
    views = [window, cv2.flip(window, 1)] if name == "profileface" else [window]
    return any(len(CASCADES[name].detectMultiScale(view, 1.1, 3, **sizes)) for view in views)


def main():
    with tempfile.TemporaryDirectory() as name:
        for write in (write_head_benchmark, write_room_benchmarks):
            start = time.process_time()
            write(Path(name) / write.__name__)
            print(f"{write.__name__}: {time.process_time() - start:.1f} s of CPU")
        casts = [cast_meeting(seed, 20) for seed in range(4)]
        for cameras in (layout.WALL_CAMERAS, layout.ROOM_CAMERAS[:4]):
            surveys = [
                survey(people, camera, range(150, 1500, 45), Path(name) / "survey.mp4")
                for people in casts
                for camera in cameras
            ]
            print(", ".join(camera.name for camera in cameras))
            heights = np.concatenate([found["height"] for found in surveys])
            print("  head height, 5th, 50th, 95th percentile:", np.percentile(heights, [5, 50, 95]))
            for cascade in CASCADES:
                hits = np.concatenate([found[cascade] for found in surveys])
                print(f"  {cascade}: {hits.mean():.0%} of {len(hits)}")
    times = reverberation_times(acoustics.PLACES)
    print("RT60, least, median, most:", np.percentile(times, [0, 50, 100]))


if __name__ == "__main__":
    main()
