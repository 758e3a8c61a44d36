"""Compares every value with TrackEval's, on synthetic scenes that are full of ties."""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from scoring_tools.runs import disagreements, install_peers, run
from scoring_tools.workloads import tie_scenes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sequences", type=int, default=500, help="for each protocol")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    install_peers()
    failed = False
    for index, protocol in enumerate(("mot15", "mot17", "mot20", "ht21")):
        with TemporaryDirectory() as scratch:
            scenes = tie_scenes(
                Path(scratch), protocol, options.sequences, 4 * options.seed + index
            )
            expected = run("trackeval", scenes).scores
            wrong = disagreements(run("evalserver", scenes).scores, expected)
        compared = sum(map(len, expected.values()))
        print(f"{protocol}: {len(wrong)} of {compared:,} values differ", *wrong[:10], sep="\n  ")
        failed |= bool(wrong)
    sys.exit(failed)


if __name__ == "__main__":
    main()
