"""Measures the comparison's statistics on synthetic trackers whose true quality is known.

python bench/significance.py [--trials N]
"""

import argparse
import time

import numpy as np
from simulation.entries import World
from simulation.trials import PROTOCOL, bootstrap_called_different, called_different, coverage

from metrics.catalogue import headline
from metrics.significance import Tally, compare_pairs, intervals, rank_shares

COVERED = ("HOTA", "MOTA", "IDF1", "AMI_Fit", "AMI_CD", "IDSW")
REAL_LEAD = 0.3  # on the logit of recall
WORLDS = {
    "5 sequences": (World(5), 2),
    "7 sequences": (World(7), 2),
    "7 sequences, 3 entries": (World(7), 3),
    "7 sequences, 3 runs": (World(7, 3, affinity=0.1, seed_luck=0.3), 2),
    "20 sequences": (World(20), 2),
    "20 sequences, 8 entries": (World(20), 8),
    "20 sequences, 3 runs with shared luck": (World(20, 3, run_luck=0.1), 2),
}


def processor_seconds_for_the_largest_comparison() -> float:
    entries = World(50, 20).entries([0.0] * 8, np.random.default_rng(3))
    measures = headline(PROTOCOL)
    start = time.process_time()
    tallies = [Tally(runs, [measure.key for measure in measures]) for runs in entries]
    for tally in tallies:
        intervals(tally, measures)
    compare_pairs(tallies, measures[0])
    rank_shares(tallies, PROTOCOL)
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    trials = parser.parse_args().trials

    print("Called different | equal | equal, plain bootstrap | a real lead")
    for name, (world, entries) in WORLDS.items():
        equal, each = [0.0] * entries, trials if entries < 8 else trials // 5
        shares = [
            called_different(world, equal, "HOTA", each),
            bootstrap_called_different(world, each // 4) if entries == 2 else None,
            called_different(world, [REAL_LEAD, *equal[1:]], "HOTA", each // 5),
        ]
        print(name, *("–" if x is None else f"{x:.1%}" for x in shares), sep=" | ", flush=True)

    print("\nCoverage", *COVERED, sep=" | ")
    for name, (world, entries) in WORLDS.items():
        if entries == 2:
            held = coverage(world, COVERED, trials).values()
            print(name, *(f"{share:.1%}" for share in held), sep=" | ", flush=True)

    seconds = processor_seconds_for_the_largest_comparison()
    print(f"\n8 entries × 20 runs × 50 sequences: {seconds:.2f} s of processor time")


if __name__ == "__main__":
    main()
