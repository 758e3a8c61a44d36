"""How well ellipses fit a head: the colours within them, and the gradient along their outlines."""

import cv2
import numpy as np
from numpy.typing import NDArray

from trackers.parts.ellipses import outline_gradients
from trackers.parts.head_views import BACKGROUND_BIN, View
from trackers.parts.histograms import ellipse_histograms, intersection

Floats = NDArray[np.float64]

RADIAL_LINES, LINE_LENGTH = 30, 5
GRID = 12
FULL_EDGE = 120.0  # of a 3×3 Sobel filter: a step of 30 grey levels
SILHOUETTE_SHARE = 0.6
FLOOR = 0.05  # so that neither cue alone can rule an ellipse out


def head_colours(view: View, ellipses: Floats) -> Floats:
    """The background has a bin of its own, so a wall never passes for skin."""
    return ellipse_histograms(view.foreground_colours, ellipses, BACKGROUND_BIN + 1, GRID)


def colour_model(view: View, head: Floats) -> Floats:
    model = head_colours(view, head)[0]
    model[BACKGROUND_BIN] = 0
    return model


class Cues:
    """One frame's measurements, shared by all heads."""

    def __init__(self, view: View) -> None:
        self._view = view
        grey = cv2.cvtColor(view.image, cv2.COLOR_BGR2GRAY)
        edges = _gradients(grey)
        strength = cv2.magnitude(edges[0], edges[1])
        # The room's own edges are left out, and a faint outline counts like a strong one.
        gain = cv2.dilate(view.mask, np.ones((3, 3))) / np.maximum(strength, FULL_EDGE)
        outlines = _gradients(cv2.blur(view.mask * np.uint8(255), (3, 3)))
        agreement = np.copysign(gain, edges[0] * outlines[0] + edges[1] * outlines[1])
        self._gradients = np.dstack(
            [
                (1 - SILHOUETTE_SHARE) * agreement * edge
                + SILHOUETTE_SHARE / (255 * 8 / 3) * outline
                for edge, outline in zip(edges, outlines, strict=True)
            ]
        )

    def fit(self, ellipses: Floats, model: Floats) -> Floats:
        colour = intersection(head_colours(self._view, ellipses), model)
        gradient = outline_gradients(self._gradients, ellipses, RADIAL_LINES, LINE_LENGTH)
        return (FLOOR + colour) * (FLOOR + gradient)


def _gradients(picture: cv2.typing.MatLike) -> tuple[cv2.typing.MatLike, cv2.typing.MatLike]:
    return cv2.Sobel(picture, cv2.CV_32F, 1, 0), cv2.Sobel(picture, cv2.CV_32F, 0, 1)
