"""What is kept of a scored sequence, and how sequences combine. Needs neither Numba nor SciPy."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple, dataclass
from statistics import fmean, pstdev
from typing import Any, Self, TypeVar

from metrics.catalogue import measures_for
from metrics.families.ami import AmiCounts
from metrics.families.clear import ClearCounts
from metrics.families.count import Totals
from metrics.families.fit import FitCounts
from metrics.families.hota import HotaCounts
from metrics.families.identity import IdentityCounts
from metrics.families.point_clear import PointClearCounts
from metrics.measure import Values
from metrics.protocols import Protocol

__all__ = ["SCORER_VERSION", "Counts", "Values", "combine", "sequence_values", "spread"]

# Raise this with any change to a value or to the shape of Counts: stored scores are then stale.
SCORER_VERSION = 1

_Addable = Totals | HotaCounts | IdentityCounts | ClearCounts | FitCounts | PointClearCounts
_Part = TypeVar("_Part", bound=_Addable)

_PART_TYPES = {
    "totals": Totals,
    "hota": HotaCounts,
    "identity": IdentityCounts,
    "clear": ClearCounts,
    "ami": AmiCounts,
    "fit": FitCounts,
    "point_clear": PointClearCounts,
}


@dataclass(frozen=True)
class Counts:
    totals: Totals
    hota: HotaCounts
    identity: IdentityCounts
    # Boxes have these three, and points the last.
    clear: ClearCounts | None = None
    ami: AmiCounts | None = None
    fit: FitCounts | None = None
    point_clear: PointClearCounts | None = None

    def to_json(self) -> dict[str, Any]:
        """Plain dictionaries, lists and numbers, ready for `json.dumps` or a JSON column."""
        return {
            name: {key: list(v) if isinstance(v, tuple) else v for key, v in part.items()}
            for name, part in asdict(self).items()
            if part is not None
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        parts = {
            name: _PART_TYPES[name](
                **{key: tuple(v) if isinstance(v, list) else v for key, v in part.items()}
            )
            for name, part in data.items()
        }
        return cls(**parts)


def sequence_values(counts: Counts, protocol: Protocol) -> Values:
    values: Values = {"Frames": counts.totals.frames}
    for name in _PART_TYPES:
        if part := getattr(counts, name):
            values |= part.sequence_values() if isinstance(part, ClearCounts) else part.values()
    return {key: values[key] for key in measures_for(protocol)}


def combine(counts: Sequence[Counts], protocol: Protocol) -> Values:
    """The values of all sequences together: from added counts, but a plain mean for AMI."""
    if not counts:
        raise ValueError("There are no sequences to combine.")
    values: Values = {
        key: fmean(defined) if defined else None for key, defined in _ami_values(counts).items()
    }
    for name in _PART_TYPES.keys() - {"ami"}:
        if getattr(counts[0], name):
            values |= _add([getattr(sequence, name) for sequence in counts]).values()
    return {key: values[key] for key in measures_for(protocol) if key != "Frames"}


def spread(counts: Sequence[Counts], protocol: Protocol) -> dict[str, float | None]:
    """The standard deviation of each AMI measure over the sequences; empty for points."""
    defined = _ami_values(counts)
    return {
        key: pstdev(defined[key]) if defined[key] else None
        for key in measures_for(protocol)
        if key in defined
    }


def _ami_values(counts: Sequence[Counts]) -> dict[str, list[float]]:
    rows = [sequence.ami.values() for sequence in counts if sequence.ami]
    keys = rows[0] if rows else ()
    return {key: [value for row in rows if (value := row[key]) is not None] for key in keys}


def _add(parts: Sequence[_Part]) -> _Part:
    sums: list[Any] = [
        tuple(map(sum, zip(*column, strict=True))) if isinstance(column[0], tuple) else sum(column)
        for column in zip(*map(astuple, parts), strict=True)
    ]
    return type(parts[0])(*sums)
