"""Counts of synthetic trackers, drawn at random."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from metrics.counts import Counts
from metrics.families.ami import AmiCounts
from metrics.families.clear import ClearCounts
from metrics.families.count import Totals
from metrics.families.fit import FitCounts
from metrics.families.hota import ALPHAS, HotaCounts
from metrics.families.identity import IdentityCounts

_SURVIVING = 1 - np.array(ALPHAS) ** 4  # the share of matches that are close enough, by alpha


@dataclass(frozen=True)
class World:
    """The spreads are standard deviations, on the logit scale of a tracker's quality."""

    sequences: int
    runs: int = 1
    size: float = 0.9  # of the logarithm of a sequence's boxes
    difficulty: float = 0.6  # of a sequence, for all trackers
    affinity: float = 0.2  # of one tracker for one sequence
    seed_luck: float = 0.1  # of one run on one sequence
    run_luck: float = 0.0  # of one run on all sequences, as from training again

    def entries(self, skills: list[float], rng: np.random.Generator) -> list[list[list[Counts]]]:
        """For each skill, runs × sequences of counts, all on one fresh draw of sequences."""
        sizes = np.ceil(10_000 * rng.lognormal(0, self.size, self.sequences))
        ease = rng.normal(0.7, self.difficulty, self.sequences)
        return [
            [list(map(_counts, sizes.tolist(), run)) for run in self._qualities(skill + ease, rng)]
            for skill in skills
        ]

    def _qualities(self, ease: NDArray[np.float64], rng: np.random.Generator) -> list[list[float]]:
        logits = (
            ease
            + rng.normal(0, self.affinity, self.sequences)
            + rng.normal(0, self.seed_luck, (self.runs, self.sequences))
            + rng.normal(0, self.run_luck, (self.runs, 1))
        )
        return (1 / (1 + np.exp(-logits))).tolist()


def _counts(size: float, quality: float) -> Counts:
    truths, flaw = int(size), 1 - quality
    matches, false, switches = int(size * quality), int(size * flaw / 4), int(size * flaw / 50)
    misses, estimates, own = truths - matches, matches + false, int(matches * quality**0.5)
    overlap = matches * (0.7 + 0.2 * quality)
    by_alpha = np.floor(matches * _SURVIVING)
    associated = tuple((by_alpha * quality).tolist())
    close = tuple(by_alpha.astype(int).tolist())
    return Counts(
        Totals(truths, estimates, 10, 10, truths),
        HotaCounts(truths, estimates, close, associated, associated, associated, associated),
        IdentityCounts(own, truths - own, estimates - own),
        ClearCounts(matches, misses, false, switches, switches, 5, 3, 2, truths, overlap),
        AmiCounts(
            *(truths, misses, false, 0, 0, misses - false, switches, switches),
            *(10, 10, 10 * quality, 10 * quality**0.5, matches, overlap),
        ),
        FitCounts(matches, truths, estimates, matches - overlap, matches - overlap),
    )
