from drf_spectacular.authentication import TokenScheme
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from evalserver.accounts.models import Token, User, token_digest


class HashedTokenAuthentication(TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        tokens = Token.objects.select_related("user").filter(user__is_active=True)
        token = tokens.filter(digest=token_digest(key)).first()
        if token is None:
            raise AuthenticationFailed("This token is unknown, or was revoked.")
        return token.user, token


class HashedTokenScheme(TokenScheme):
    """Declaring this is what puts the token into the OpenAPI schema."""

    target_class = f"{__name__}.HashedTokenAuthentication"
    priority = 1
