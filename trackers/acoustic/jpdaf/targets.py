"""All targets together: the rules that create, merge and delete them, and choose the speaker."""

from collections.abc import Iterable
from itertools import combinations, count

import numpy as np

from trackers.acoustic.jpdaf.association import event_probabilities
from trackers.acoustic.jpdaf.measuring import Measurement
from trackers.acoustic.jpdaf.parameters import JpdafParameters
from trackers.acoustic.jpdaf.target import Target
from trackers.acoustic.pairs import Floats


class Targets:
    def __init__(self, bounds: Floats, parameters: JpdafParameters) -> None:
        self.all: list[Target] = []
        self._bounds = bounds
        self._parameters = parameters
        self._ids = count(1)
        self._close_since: dict[tuple[Target, Target], float] = {}

    def step(self, time: float, measurements: Iterable[Measurement]) -> None:
        self.all = [target for target in self.all if not self._has_expired(target, time)]
        for target in self.all:
            target.predict(time)
        for measurement in measurements:
            if not self._assign(measurement):
                self._create(measurement, time)
        for target in self.all:
            target.is_active |= target.spread < self._parameters.active_spread
        self._merge(time)
        self._drop_surplus()

    def speaker(self) -> Target | None:
        """The surest of the active targets that are at the height of a mouth."""
        lowest, highest = self._parameters.lowest_speaker, self._parameters.highest_speaker
        candidates = [
            target
            for target in self.all
            if target.is_active and lowest <= target.position[2] <= highest
        ]
        return min(candidates, key=lambda target: target.spread, default=None)

    def _has_expired(self, target: Target, time: float) -> bool:
        if target.is_active:
            return time - target.heard > self._parameters.lost_seconds
        return time - target.created > self._parameters.starting_seconds

    def _assign(self, measurement: Measurement) -> bool:
        """Update the targets, and say whether the measurement is more likely theirs than not."""
        gated = [(target, fit) for target in self.all if (fit := target.explain(measurement))]
        *probabilities, clutter = event_probabilities(
            [fit.log_ratio for _, fit in gated],
            self._parameters.detection_probability,
            self._parameters.clutter_rate,
        )
        for (target, fit), probability in zip(gated, probabilities, strict=True):
            target.update(fit, probability)
        return bool(clutter < 0.5)

    def _create(self, measurement: Measurement, time: float) -> None:
        target = Target(next(self._ids), time, self._bounds, self._parameters)
        if fit := target.explain(measurement):
            target.update(fit, 1)
            self.all.append(target)

    def _merge(self, time: float) -> None:
        active = [target for target in self.all if target.is_active]
        self._close_since = {
            (one, other): self._close_since.get((one, other), time)
            for one, other in combinations(active, 2)
            if np.linalg.norm(one.position - other.position) < self._parameters.merging_distance
        }
        vaguer = [
            max(pair, key=lambda target: target.spread)
            for pair, since in self._close_since.items()
            if time - since >= self._parameters.merging_seconds
        ]
        self.all = [target for target in self.all if target not in vaguer]

    def _drop_surplus(self) -> None:
        """Whoever has been silent longest makes way, or a new speaker would have to wait."""
        active = [target for target in self.all if target.is_active]
        active.sort(key=lambda target: target.heard, reverse=True)
        surplus = active[self._parameters.most_targets :]
        self.all = [target for target in self.all if target not in surplus]
