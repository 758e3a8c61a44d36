"""2D tracks: body regions, and the figure that merges one person's regions in one camera."""

from itertools import combinations

import numpy as np

from trackers.room.body_regions import colours
from trackers.room.body_regions.anatomy import KINDS, Floats, Pose
from trackers.room.body_regions.views import View
from trackers.room.triangulate.people import Person

FADED = 0.3  # the share of its weight below which a region has lost its person


class Region:
    """A colour track of a face, an upper body or a whole one. It knows where the head is."""

    def __init__(self, kind: str, view: View, pose: Pose) -> None:
        self.part = KINDS[kind].window
        self.head = pose.head
        self.suspended = False
        self.weights = colours.filtered_histogram(view, pose.box(self.part))
        self._sag, self._mass = colours.balance(view, self.weights, pose.box(self.part))

    def follow(self, view: View, pose: Pose) -> bool:
        """Whether its colours are still there."""
        box = pose.moved(self.head).box(self.part)
        shift, mass = colours.mean_shift(view, self.weights, box, self._sag)
        self.head = self.head + shift
        return mass > FADED * self._mass

    def confirm(self, view: View, pose: Pose, adaptation: float) -> None:
        self.head = (self.head + pose.head) / 2
        box = pose.moved(self.head).box(self.part)
        self.weights = colours.adapted(view, box, self.weights, adaptation)
        self._sag, self._mass = colours.balance(view, self.weights, box)


class Figure:
    def __init__(self, pose: Pose, person: Person | None = None) -> None:
        self.pose = pose
        self.person = person
        self.regions: dict[str, Region] = {}
        self.unconfirmed_seconds = 0.0

    @property
    def active(self) -> list[Region]:
        return [region for region in self.regions.values() if not region.suspended]

    def follow(self, view: View, merge_mm: float) -> None:
        for kind, region in list(self.regions.items()):
            if not region.suspended and not region.follow(view, self.pose):
                del self.regions[kind]
        # Of two regions that part, either may be the wrong one.
        parted = {
            region
            for first, second in combinations(self.active, 2)
            if np.hypot(*(first.head - second.head)) > merge_mm * self.pose.scale
            for region in (first, second)
        }
        self.regions = {kind: each for kind, each in self.regions.items() if each not in parted}
        self._merge()

    def confirm(self, kind: str, view: View, hit: Pose, adaptation: float) -> None:
        """Start the region of a hit's kind, or adapt it."""
        self.unconfirmed_seconds = 0.0
        # A distance from 3D is better than one from a cascade's box.
        pose = self.pose.moved(hit.head) if self.person else hit
        if kind not in self.regions:
            self.regions[kind] = Region(kind, view, pose)
        elif not self.regions[kind].suspended:
            self.regions[kind].confirm(view, pose, adaptation)
        self.pose = pose
        self._merge()

    def restart(self) -> None:
        """Drop the regions, for 3D to start new ones."""
        self.regions = {}

    def _merge(self) -> None:
        if heads := [region.head for region in self.active]:
            mean: Floats = np.mean(heads, axis=0)
            self.pose = self.pose.moved(mean)
