"""Fields that several routes share."""

from typing import Any

from rest_framework import serializers


def values_field(**options: Any) -> serializers.DictField:
    """Measure key -> value. Rates are fractions; an undefined value is null."""
    return serializers.DictField(child=Number(allow_null=True), **options)


class Number(serializers.FloatField):
    def to_representation(self, value: float) -> Any:
        return value  # counts stay whole numbers
