"""Which measures a protocol yields, and in what order. Tables, plots and exports start here."""

from metrics.families import ami, clear, count, fit, hota, identity, point_clear
from metrics.measure import Direction, Family, Measure, Unit
from metrics.protocols import PROTOCOLS, Kind, Protocol

__all__ = ["Direction", "Family", "Measure", "Unit", "families_for", "headline", "measures_for"]

_FAMILIES = {
    Kind.BOXES: (hota.FAMILY, clear.FAMILY, identity.FAMILY, ami.FAMILY, fit.FAMILY, count.FAMILY),
    Kind.POINTS: (point_clear.FAMILY, identity.FAMILY, hota.FAMILY, count.FAMILY),
}

# By the protocol's first ranking measure.
_HEADLINES = {
    "HOTA": ("DetA", "AssA", "MOTA", "IDF1", "CLR_FP", "CLR_FN", "IDSW"),
    "AMI_Fit": ("Precision", "Recall", "HOTA", "MOTA", "IDF1"),
    "MOTA": ("MOTP_mm", "FN_ratio", "FP_ratio", "IDSW", "IDF1", "HOTA"),
    "A_MOTA": ("MOTP_mm", "FN_ratio", "FP_ratio", "MOTA", "CLR_TP"),
}


def families_for(protocol: Protocol) -> tuple[Family, ...]:
    """The protocol's families, with the one that ranks it first."""

    def only_informs(family: Family) -> bool:
        return all(measure.key not in protocol.ranked_by for measure in family.measures)

    return tuple(sorted(_FAMILIES[protocol.kind], key=only_informs))


def measures_for(protocol: Protocol) -> dict[str, Measure]:
    families = families_for(protocol)
    return {measure.key: measure for family in families for measure in family.measures}


def headline(protocol: Protocol) -> tuple[Measure, ...]:
    """A few measures for an overview, with those that rank first."""
    measures = measures_for(protocol)
    usual = PROTOCOLS[protocol.name].ranked_by  # a benchmark may rank by another measure
    keys = dict.fromkeys(protocol.ranked_by + usual + _HEADLINES[usual[0]])
    return tuple(measures[key] for key in keys)
