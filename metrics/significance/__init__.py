"""How far a score can be trusted, and whether two methods differ.

The sequence is the unit of evidence: frames of one sequence are far from independent.
"""

from metrics.significance.intervals import FEWEST_SEQUENCES, Interval, intervals
from metrics.significance.pairs import LEVEL, Pair, Verdict, compare_pairs, sequences_needed
from metrics.significance.stability import rank_shares
from metrics.significance.tally import Tally

__all__ = [
    "FEWEST_SEQUENCES",
    "LEVEL",
    "Interval",
    "Pair",
    "Tally",
    "Verdict",
    "compare_pairs",
    "intervals",
    "rank_shares",
    "sequences_needed",
]
