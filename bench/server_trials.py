"""Bounded trials of a real site on loopback, each with a data folder of its own. Linux only."""

import argparse
import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from server_tools import crashes, load, refusals, speed

ROOT = Path(__file__).resolve().parent.parent
TRIALS = {
    "demo": speed.demo,
    "upload": speed.upload_to_leaderboard,
    "crashes": crashes.survive_kills,
    "uploaders": load.simultaneous_uploaders,
    "leaderboard": load.large_leaderboard,
    "workers": speed.two_workers,
    "refusals": refusals.oversized_inputs,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trials", nargs="*", metavar="TRIAL", help=f"of {', '.join(TRIALS)}")
    default_data = os.environ.get("EVALSERVER_TEST_DATA", ROOT.parent / "shared" / "data")
    parser.add_argument("--data", type=Path, default=default_data, help="the real data sets")
    options = parser.parse_args()
    if unknown := set(options.trials) - TRIALS.keys():
        parser.error(f"there is no trial {', '.join(unknown)}")

    print("| Trial | Measured | Target | Met |\n|---|---|---|---|")
    all_met = True
    for name in options.trials or TRIALS:
        with TemporaryDirectory() as scratch:
            for row in TRIALS[name](Path(scratch), options.data):
                met = "yes" if row.met else "no"
                print(f"| {row.trial} | {row.measured} | {row.target} | {met} |", flush=True)
                all_met &= row.met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
