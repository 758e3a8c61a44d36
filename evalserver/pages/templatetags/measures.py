from django import template

from evalserver import presenting
from metrics.catalogue import Measure

register = template.Library()


@register.filter
def arrow(measure: Measure) -> str:
    return presenting.ARROWS[measure.direction]


@register.filter
def unit(measure: Measure) -> str:
    return presenting.UNITS[measure.unit]


@register.filter
def direction(measure: Measure) -> str:
    return presenting.DIRECTIONS[measure.direction]
