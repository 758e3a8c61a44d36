"""Where the site departs from allauth's defaults."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.stages import EmailVerificationStage
from django.conf import settings
from django.http import HttpRequest, HttpResponse


class AccountAdapter(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return bool(settings.SIGN_UP_IS_OPEN)

    def add_message(
        self,
        request: HttpRequest,
        level: int,
        message_template: str | None = None,
        *args: Any,
        **kwargs: Any,
    ) -> None:
        # The masthead shows who is signed in; a banner would only repeat it.
        if not (message_template or "").endswith(("logged_in.txt", "logged_out.txt")):
            super().add_message(request, level, message_template, *args, **kwargs)

    def get_login_stages(self) -> list[str]:
        ours = {"allauth.account.stages.EmailVerificationStage": f"{__name__}.VerificationStage"}
        return [ours.get(stage, stage) for stage in super().get_login_stages()]


class VerificationStage(EmailVerificationStage):
    def handle(self) -> tuple[HttpResponse | None, bool]:
        # An account from `adduser` has no address to verify, and must not be locked out.
        return super().handle() if self.login.user.email else (None, True)
