"""The one inner loop: triangles into pixels, behind a depth buffer."""

import numpy as np
from numpy.typing import NDArray

from evalserver.demo.meeting.arrays import Floats
from metrics.counting.kernel import kernel


@kernel
def fill_triangles(
    pixels: NDArray[np.uint32],
    nearness: Floats,
    corners: Floats,
    triangles: NDArray[np.int32],
    texels: Floats,
    light: Floats,
    texture: NDArray[np.uint32],
    is_shadow: bool,
) -> None:
    """Corners are column, row and 1 / depth. Light is at most 1; a shadow only dims."""
    height, width = pixels.shape
    for index in range(len(triangles)):
        a, b, c = triangles[index, 0], triangles[index, 1], triangles[index, 2]
        ax, ay, az = corners[a, 0], corners[a, 1], corners[a, 2]
        bx, by, bz = corners[b, 0] - ax, corners[b, 1] - ay, corners[b, 2]
        cx, cy, cz = corners[c, 0] - ax, corners[c, 1] - ay, corners[c, 2]
        area = bx * cy - by * cx
        if area < 1e-6 or az * bz * cz == 0:
            continue
        left = max(int(ax + min(0.0, min(bx, cx)) + 1), 0)
        right = min(int(ax + max(0.0, max(bx, cx)) + 1), width)
        top = max(int(ay + min(0.0, min(by, cy)) + 1), 0)
        bottom = min(int(ay + max(0.0, max(by, cy)) + 1), height)
        bx, by, cx, cy = bx / area, by / area, cx / area, cy / area
        for row in range(top, bottom):
            for column in range(left, right):
                share_b = (column - ax) * cy - (row - ay) * cx
                share_c = (row - ay) * bx - (column - ax) * by
                share_a = 1 - share_b - share_c
                if min(share_a, min(share_b, share_c)) < 0:
                    continue
                near = share_a * az + share_b * bz + share_c * cz
                if near <= nearness[row, column]:
                    continue
                colour = pixels[row, column]
                if not is_shadow:
                    nearness[row, column] = near
                    u = share_a * texels[a, 0] + share_b * texels[b, 0] + share_c * texels[c, 0]
                    v = share_a * texels[a, 1] + share_b * texels[b, 1] + share_c * texels[c, 1]
                    colour = texture[int(v), int(u)]
                level = int(256 * (share_a * light[a] + share_b * light[b] + share_c * light[c]))
                # Red and blue lie far enough apart to be scaled by one multiplication.
                pixels[row, column] = (
                    (colour & 0xFF00FF) * level >> 8 & 0xFF00FF
                    | (colour & 0xFF00) * level >> 8 & 0xFF00
                    | colour & 0xFF000000
                )
