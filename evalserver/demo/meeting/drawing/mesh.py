"""Textured triangle meshes, all made from grids of points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import PchipInterpolator

from evalserver.demo.meeting.arrays import Floats, unit


@dataclass(frozen=True)
class Mesh:
    points: Floats
    normals: Floats
    texels: Floats  # each point's column and row in the texture
    triangles: NDArray[np.int32]
    texture: NDArray[np.uint32]  # red in the lowest byte, then green, blue and a label


def sheet(grid: Floats, paint: ArrayLike, label: int = 0, rows_at: Floats | None = None) -> Mesh:
    """Seen from its front, the grid runs down and to the right, as its paint does.

    `paint` is a picture or one colour. `rows_at` places the rows on it, from 0 to 1.
    """
    colours = np.clip(np.array(paint, ndmin=3), 0, 255).astype(np.uint32)
    texture = colours[..., 0] | colours[..., 1] << 8 | colours[..., 2] << 16 | label << 24
    rows, columns = grid.shape[:2]
    down = np.linspace(0, 1, rows) if rows_at is None else rows_at
    shares = np.stack(np.meshgrid(np.linspace(0, 1, columns), down), axis=-1)
    texels = 0.01 + shares * (np.array(texture.shape[::-1]) - 0.02)
    corner = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].reshape(-1, 1, 1)
    triangles = corner + np.array([[0, 1, columns], [1, columns + 1, columns]])
    normals = unit(np.cross(np.gradient(grid, axis=0), np.gradient(grid, axis=1)))
    return Mesh(
        grid.reshape(-1, 3),
        normals.reshape(-1, 3),
        texels.reshape(-1, 2),
        triangles.reshape(-1, 3).astype(np.int32),
        texture,
    )


def panel(top_left: ArrayLike, right: ArrayLike, down: ArrayLike, paint: ArrayLike) -> Mesh:
    # Small cells let straight edges bend with the lens.
    across, along = (
        np.linspace(0, side, 2 + int(np.linalg.norm(side) / 110))
        for side in np.array([right, down], float)
    )
    return sheet(np.asarray(top_left) + across + along[:, None], paint)


def block(corner: ArrayLike, opposite: ArrayLike, paint: ArrayLike) -> list[Mesh]:
    low, high = np.minimum(corner, opposite), np.maximum(corner, opposite)
    x, y, z = np.diag(high - low)
    return [
        panel(high - x, x, -y, paint),
        panel(low, x, y, paint),
        panel(low + z, x, -z, paint),
        panel(high, -x, -z, paint),
        panel(high - y, y, -z, paint),
        panel(high - x, -y, -z, paint),
    ]


def rings(sections: ArrayLike, around: int, heights: Floats | None = None) -> Floats:
    """A grid round level ellipses, each (z, centre x, centre y, radius x, radius y), top first.

    The middle column faces +x. With `heights`, the rings lie there, on a smooth curve.
    """
    table = np.array(sections, float)
    if heights is not None:
        table = PchipInterpolator(table[::-1, 0], table[::-1])(heights)
    z, x, y, depth, width = table.T[..., None]
    angle = np.linspace(-np.pi, np.pi, around + 1)
    return np.stack([x + depth * np.cos(angle), y + width * np.sin(angle), z + 0 * angle], axis=-1)


def tube(grid: Floats, paint: ArrayLike, label: int = 0) -> Mesh:
    """A sheet of rings whose paint is spread evenly over their height."""
    heights = grid[:, 0, 2]
    return sheet(grid, paint, label, (heights[0] - heights) / (heights[0] - heights[-1]))


def joined(meshes: Sequence[Mesh]) -> Mesh:
    width = max(mesh.texture.shape[1] for mesh in meshes)
    starts = np.cumsum([0, *(len(mesh.points) for mesh in meshes)], dtype=np.int32)
    tops = np.cumsum([0, *(len(mesh.texture) for mesh in meshes)])
    return Mesh(
        np.concatenate([mesh.points for mesh in meshes]),
        np.concatenate([mesh.normals for mesh in meshes]),
        np.concatenate([np.add(mesh.texels, (0, tops[i])) for i, mesh in enumerate(meshes)]),
        np.concatenate([mesh.triangles + starts[i] for i, mesh in enumerate(meshes)]),
        np.concatenate(
            [np.pad(mesh.texture, ((0, 0), (0, width - mesh.texture.shape[1]))) for mesh in meshes]
        ),
    )
