from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, JsonResponse

from evalserver.api.errors import body
from metrics.problems import InputError

View = Callable[[HttpRequest], HttpResponse]


def refuse_nul(get_response: View) -> View:
    """No name holds the character, and PostgreSQL fails on a query that does."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "\x00" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return JsonResponse(body(InputError("The address holds a NUL.")), status=400)
        return get_response(request)

    return middleware
