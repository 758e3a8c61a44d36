"""The head's shape, about its centre between the ears, facing +x."""

from dataclasses import replace

import numpy as np

from evalserver.demo.meeting.drawing.mesh import Mesh, joined, rings, tube
from evalserver.demo.meeting.people.face import CHIN, CROWN, hair_cover, paint_head
from evalserver.demo.meeting.people.looks import Looks

MOUTH = (92, 0, -75)
SKULL = (
    (CROWN, -8, 0, 1, 1),
    (105, -8, 0, 38, 30),
    (85, -6, 0, 72, 57),
    (55, -4, 0, 92, 73),
    (20, -2, 0, 98, 77),
    (0, -3, 0, 95, 77),
    (-30, 1, 0, 93, 75),
    (-70, 12, 0, 82, 66),
    (-95, 26, 0, 63, 54),
    (-114, 46, 0, 41, 33),
    (CHIN, 58, 0, 1, 1),
)
HEIGHTS = (CROWN, 108, 100, 86, 70, 52, 34, 18, 2, -18, -38, -50, -70, -88, -104, -116, CHIN)
HAIR_DEPTH = {"short": 11, "cropped": 4, "parted": 15, "bun": 8, "bob": 15}
AROUND = 28


def head_mesh(looks: Looks, label: int, rng: np.random.Generator) -> Mesh:
    grid = rings(SKULL, AROUND, np.array(HEIGHTS, float))
    paint = paint_head(looks, rng)
    angle, z = np.linspace(-180, 180, AROUND + 1), grid[..., 2]
    bare = tube(grid, paint, label)
    hair = hair_cover(looks, angle, z, 12) * HAIR_DEPTH[looks.hairstyle]
    outward = bare.normals.reshape(grid.shape).copy()
    outward[0], outward[-1] = (0, 0, 1), (0, 0, -1)
    outward[:, [0, -1], 1] = 0  # or the seam at the back would open
    if looks.hairstyle == "bob":
        # Long hair hangs straight where the skull turns in.
        hanging = (hair_cover(looks, angle, z, 12) * (z < -30) * (z > CHIN))[..., None]
        grid[..., :2] += 0.8 * hanging * (grid[HEIGHTS.index(-18), :, :2] - grid[..., :2])
        outward[1:-1, :, 2] *= z[1:-1] > 0
    grid = grid + outward * hair[..., None]
    nose = np.interp(-z, (-10, 38, 52), (0, 25, 0)) * np.exp(-((angle / 11) ** 2))
    grid[..., 0] += nose
    parts = [replace(tube(grid, paint, label), texels=bare.texels)]
    if looks.hairstyle != "bob":
        ear = np.multiply(looks.skin, (0.9, 0.8, 0.78))
        parts += [_lump((-8, side * 78, -14), (17, 9, 30), ear, label) for side in (-1, 1)]
    if looks.hairstyle == "bun":
        parts.append(_lump((-106, 0, 34), (32, 40, 38), np.array(looks.hair), label))
    return joined(parts)


def _lump(centre: tuple[int, ...], radii: tuple[int, ...], colour: np.ndarray, label: int) -> Mesh:
    x, y, z = centre
    sections = [
        (z + radii[2] * np.cos(turn), x, y, radii[0] * np.sin(turn), radii[1] * np.sin(turn))
        for turn in np.linspace(0.01, np.pi - 0.01, 6)
    ]
    return tube(rings(sections, 8), colour, label)
