"""The outcome of a test, in plain words."""

from evalserver.presenting import format_value
from metrics.catalogue import Measure, Unit
from metrics.significance import Pair, Verdict, sequences_needed

_SMALLEST_SHOWN = 0.001
_GAP_UNITS = {Unit.RATE: " points", Unit.MM: " mm"}


def sentence(pair: Pair, names: list[str], measure: Measure) -> str:
    ahead, behind = f"“{names[pair.ahead]}”", f"“{names[pair.behind]}”"
    if pair.verdict is Verdict.UNDEFINED:
        return f"{ahead} and {behind} can’t be compared: {behind} has no {measure.label}."
    gap = f"{_gap(pair.difference or 0, measure)} in {measure.label}"
    standing = f"{ahead} leads {behind} by {gap}"
    if not pair.difference:
        standing = f"{ahead} and {behind} have the same {measure.label}"
    if pair.p_value is None:
        return f"{standing}, but there are too few sequences to tell which is better."
    evidence = _evidence(pair.p_value)
    if pair.verdict is Verdict.DIFFERENT:
        return f"{ahead} is better than {behind}, by {gap} ({evidence})."
    return f"{standing}, but the data can’t tell which is better ({evidence})."


def why_too_few(sequences: int, entries: int) -> str | None:
    needed = sequences_needed(entries)
    if sequences >= needed:
        return None
    reason = (
        f"A test among {entries} entries needs at least {needed} sequences, and this benchmark "
        f"has {sequences}. With fewer, even winning on every sequence could be chance."
    )
    testable = [count for count in range(2, entries) if sequences_needed(count) <= sequences]
    return f"{reason} It can test {testable[-1]} entries at a time." if testable else reason


def _gap(difference: float, measure: Measure) -> str:
    text = format_value(difference, measure)
    if not text.strip("0."):
        text = f"less than {text[:-1]}1"
    return text + _GAP_UNITS.get(measure.unit, "")


def _evidence(p_value: float) -> str:
    return f"p < {_SMALLEST_SHOWN}" if p_value < _SMALLEST_SHOWN else f"p = {p_value:.3f}"
