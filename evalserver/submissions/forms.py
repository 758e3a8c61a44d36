from typing import Any

from django import forms

import trackers
from evalserver.submissions.intake import DEFAULT_SEEDS, MOST_RUNS
from evalserver.submissions.models import LONGEST_METHOD_NAME


def method_field() -> forms.CharField:
    help_text = "As the leaderboard will show it."
    return forms.CharField(label="Method name", max_length=LONGEST_METHOD_NAME, help_text=help_text)


class ManyFilesInput(forms.FileInput):
    allow_multiple_selected = True


class ManyFilesField(forms.Field):
    """Only requires a file; the one reader judges what is in them, empty ones too."""

    widget = ManyFilesInput


class RunForm(forms.Form):
    file = ManyFilesField(
        label="Result files",
        help_text="One .zip or .tar.gz, or a .txt file for each sequence.",
        error_messages={"required": "Choose the files that your tracker wrote."},
    )
    from_zero = forms.BooleanField(
        label="My frames count from 0", help_text="Most count from 1.", required=False
    )

    def __init__(self, *args: Any, has_frames: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not has_frames:
            del self.fields["from_zero"]

    @property
    def first_frame(self) -> int:
        return 0 if self.cleaned_data.get("from_zero") else 1


class UploadForm(RunForm):
    method = method_field()
    field_order = ["method"]


class TrackerForm(forms.Form):
    method = method_field()
    seeds = forms.IntegerField(
        label="Seeds",
        help_text="This tracker draws random numbers, so it runs once for each seed.",
        initial=DEFAULT_SEEDS,
        min_value=1,
        max_value=MOST_RUNS,
    )

    def __init__(self, *args: Any, tracker: trackers.Tracker) -> None:
        super().__init__(*args)
        self.fields["method"].initial = tracker.title
        if not tracker.stochastic:
            del self.fields["seeds"]


class ParameterForm(forms.Form):
    """Derived from a tracker's declaration. A field left empty keeps its default."""

    prefix = "set"

    def __init__(self, *args: Any, parameters: tuple[trackers.Parameter, ...]) -> None:
        super().__init__(*args)
        self.fields.update({each.name: _parameter_field(each) for each in parameters})

    @property
    def settings(self) -> dict[str, object]:
        return {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}


def _parameter_field(parameter: trackers.Parameter) -> forms.Field:
    options: dict[str, Any] = {
        "label": parameter.name,
        "help_text": parameter.description,
        "initial": parameter.default,
        "required": False,
    }
    if parameter.type is bool:
        # Not a tick box, which could not tell "off" from "not sent".
        return forms.ChoiceField(choices=[(True, "Yes"), (False, "No")], **options)
    if parameter.choices:
        return forms.ChoiceField(choices=[(each, each) for each in parameter.choices], **options)
    options |= {"min_value": parameter.low, "max_value": parameter.high}
    options["help_text"] += f" From {parameter.low:g} to {parameter.high:g}."
    return (forms.IntegerField if parameter.type is int else forms.FloatField)(**options)
