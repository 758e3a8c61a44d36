"""Cutting a tracked box out of a frame, and judging how good a picture it is."""

from dataclasses import dataclass
from typing import cast

import cv2
import numpy as np
from numpy.typing import NDArray

from trackers.footage import Image
from trackers.parts.cascades import find_faces

LONGEST_SIDE = 128  # pixels
MARGIN = 0.15  # of the box's size, on each side
SMALLEST_FACE = 0.6  # of the box's shorter side


@dataclass(frozen=True, eq=False)
class Portrait:
    image: Image
    view: str | None  # frontal, left or right, where a face shows
    quality: float  # comparable within one view


def portrait(image: Image, box: NDArray[np.float64], *, is_face: bool) -> Portrait | None:
    """None where the box lies outside the frame."""
    frame_size = np.array(image.shape[1::-1])
    start, end = box[:2], box[:2] + box[2:]
    inside = end.clip(0, frame_size) - start.clip(0, frame_size)
    if inside.min() < 1:
        return None
    left, top = np.floor(start - MARGIN * box[2:]).clip(0, frame_size).astype(int)
    right, bottom = np.ceil(end + MARGIN * box[2:]).clip(0, frame_size).astype(int)
    crop = image[top:bottom, left:right]
    scale = min(LONGEST_SIDE / max(crop.shape[:2]), 1)
    size = [max(round(side * scale), 1) for side in crop.shape[1::-1]]
    # This copies even at scale 1; a view would keep the whole frame alive.
    crop = cast(Image, cv2.resize(crop, size, interpolation=cv2.INTER_AREA))
    grey = cast(NDArray[np.uint8], cv2.cvtColor(crop, cv2.COLOR_BGR2GRAY))

    whole = (inside / box[2:]).prod()
    sharpness = np.abs(cv2.Laplacian(grey, cv2.CV_32F)).mean()
    quality = float(np.sqrt(grey.size * (1 + sharpness)) * whole**4)
    if is_face:
        smallest = SMALLEST_FACE * box[2:].min() * scale
        faces = find_faces(grey, (0, 0, *size), max(smallest, 8), LONGEST_SIDE).distinct()
        if len(faces):
            return Portrait(crop, str(faces.views[0]), quality * faces.strengths[0])
    return Portrait(crop, None, quality)
