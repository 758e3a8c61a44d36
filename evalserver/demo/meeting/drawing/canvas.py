"""One camera's picture, drawn at twice its size and then shrunk, for smooth edges."""

import cv2
import numpy as np

from evalserver.demo.meeting.arrays import Floats, Picture, unit
from evalserver.demo.meeting.drawing.camera import Camera
from evalserver.demo.meeting.drawing.mesh import Mesh
from evalserver.demo.meeting.drawing.raster import fill_triangles

FINENESS = 2
AMBIENT = 0.48
SCENERY_AMBIENT = 0.58  # higher, or white walls would look grey
# Towards the ceiling lamps and the windows; a vector's length is its strength.
LIGHTS = unit([(0.2, 0, 1), (-1, -0.9, 0.7), (-0.6, 1, 0.6), (1, -0.2, 0.3)]) * np.array(
    [[0.2], [0.42], [0.42], [0.26]]
)


def lighting(normals: Floats, ambient: float = AMBIENT) -> Floats:
    return np.minimum(ambient + np.maximum(LIGHTS @ normals.T, 0).sum(axis=0), 1)


class Canvas:
    def __init__(self, camera: Camera, scenery: list[Mesh]) -> None:
        self.camera = camera
        shape = (camera.size[1] * FINENESS, camera.size[0] * FINENESS)
        self._pixels = np.zeros(shape, np.uint32)
        self._nearness = np.zeros(shape, np.float32)
        for mesh in scenery:
            self.draw(mesh, mesh.points, lighting(mesh.normals, SCENERY_AMBIENT))
        self._empty = self._pixels.copy(), self._nearness.copy()
        self._channels = self._pixels.view(np.uint8).reshape(*shape, 4)

    def clear(self) -> None:
        self._pixels[:], self._nearness[:] = self._empty

    def draw(self, mesh: Mesh, points: Floats, light: Floats, is_shadow: bool = False) -> Floats:
        """Draw the mesh with its points moved to `points`, and return their projections."""
        projected = self.camera.project(points)
        corners = projected.copy()
        corners[:, :2] = projected[:, :2] * FINENESS + (FINENESS - 1) / 2
        fill_triangles(
            self._pixels,
            self._nearness,
            corners,
            mesh.triangles,
            mesh.texels,
            light,
            mesh.texture,
            is_shadow,
        )
        return projected

    def area_labelled(self, label: int, low: Floats, high: Floats) -> float:
        """How many of the picture's pixels between two corners show a mesh with this label."""
        left, top = np.maximum(low * FINENESS, 0).astype(int)
        right, bottom = np.maximum(high * FINENESS + 2, 0).astype(int)
        labels = self._channels[top:bottom, left:right, 3]
        return int(np.count_nonzero(labels == label)) / FINENESS**2

    def picture(self) -> Picture:
        """Red, green, blue and a fourth channel that means nothing."""
        small = cv2.resize(self._channels, self.camera.size, interpolation=cv2.INTER_AREA)
        return np.asarray(small, np.uint8)
