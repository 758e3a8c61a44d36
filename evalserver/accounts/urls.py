from django.contrib.auth import views as auth
from django.urls import include, path, reverse_lazy

from evalserver.accounts import views

welcome = auth.PasswordResetConfirmView.as_view(
    template_name="accounts/welcome.html", post_reset_login=True, success_url=reverse_lazy("home")
)

urlpatterns = [
    path("", views.account, name="account"),
    path("welcome/<uidb64>/<token>/", welcome, name="welcome"),
    path("tokens/<int:pk>/revoke/", views.revoke_token, name="revoke-token"),
    path("delete/", views.delete_account, name="delete-account"),
    path("", include("allauth.account.urls")),
]
