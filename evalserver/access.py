"""Who may see and do what. Pages, plots and the API all ask here."""

from enum import Enum, auto

from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied

from evalserver.accounts.models import User
from evalserver.submissions.models import Submission

Visitor = User | AnonymousUser


class Action(Enum):
    SEE_FRAMES = auto()  # anything frame by frame, which would give hidden truth away
    MANAGE = auto()  # cancel, add a run, delete, download the output


REFUSALS = {
    Action.SEE_FRAMES: "The ground truth is hidden, and with it all per-frame outcomes.",
    Action.MANAGE: "Only the entry's owner can do that.",
}


def may(visitor: Visitor, action: Action, submission: Submission) -> bool:
    if visitor.is_superuser:
        return True
    match action:
        case Action.SEE_FRAMES:
            return not submission.benchmark.truth_hidden
        case Action.MANAGE:
            return visitor.is_authenticated and submission.owner_id == visitor.pk


def require(visitor: Visitor, action: Action, submission: Submission) -> None:
    if not may(visitor, action, submission):
        raise PermissionDenied(REFUSALS[action])
