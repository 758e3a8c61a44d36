"""OpenCV's camera model with radial distortion. The renderer and room.json both come from it."""

from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np
from numpy.typing import ArrayLike

from evalserver.demo.meeting.arrays import Floats, unit

NEAREST = 60  # mm
WIDEST = 4.0  # tangent of the angle off the axis; well outside every picture


@dataclass(frozen=True, eq=False)
class Camera:
    name: str
    mount: str
    position: Floats
    rotation: Floats  # rows: the picture's right, its down, and the line of sight
    size: tuple[int, int]
    focal_length: float
    # Chosen so that the distorted radius never stops growing, and so has an inverse.
    radial: tuple[float, float]

    @classmethod
    def aimed(
        cls, name: str, position: ArrayLike, target: ArrayLike, size: tuple[int, int], focal: float
    ) -> Self:
        forward = unit(np.subtract(target, position))
        right = unit(np.cross(forward, (0, 0, 1)))
        rotation = np.array([right, np.cross(forward, right), forward])
        return cls(name, "wall", np.array(position, float), rotation, size, focal, (-0.14, 0.03))

    @classmethod
    def overhead(cls, name: str, position: ArrayLike, size: tuple[int, int], focal: float) -> Self:
        rotation = np.array([[0.0, 1, 0], [1, 0, 0], [0, 0, -1]])
        radial = (-0.02, 0.001)
        return cls(name, "ceiling", np.array(position, float), rotation, size, focal, radial)

    @property
    def centre(self) -> tuple[float, float]:
        return (self.size[0] - 1) / 2, (self.size[1] - 1) / 2

    def project(self, points: ArrayLike) -> Floats:
        """Column, row and 1 / depth of each point; the last is 0 if it can't be projected."""
        right, down, depth = self.rotation @ np.subtract(points, self.position).T
        nearness = 1 / np.maximum(depth, NEAREST)
        right, down = right * nearness, down * nearness
        square = right * right + down * down
        scale = self.focal_length * (1 + square * (self.radial[0] + square * self.radial[1]))
        nearness = nearness * ((depth > NEAREST) & (square < WIDEST**2))
        column, row = right * scale + self.centre[0], down * scale + self.centre[1]
        return np.stack([column, row, nearness], axis=-1)

    def frames(self, points: ArrayLike) -> np.ndarray:
        """Whether each point falls inside the picture, hidden or not."""
        projected = self.project(points)
        offset = np.abs(projected[..., :2] - self.centre)
        return (projected[..., 2] > 0) & (offset <= self.centre).all(axis=-1)

    def calibration(self) -> dict[str, object]:
        focal, (column, row) = self.focal_length, self.centre
        return {
            "name": self.name,
            "mount": self.mount,
            "size": self.size,
            "K": [[focal, 0, column], [0, focal, row], [0, 0, 1]],
            "distortion": [*self.radial, 0, 0],
            "rvec": cv2.Rodrigues(self.rotation)[0].ravel().round(8).tolist(),
            "tvec": (-self.rotation @ self.position).round(3).tolist(),
        }
