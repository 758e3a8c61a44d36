from django.contrib.auth import views as auth
from django.urls import path, reverse_lazy

from evalserver.accounts import views

welcome = auth.PasswordResetConfirmView.as_view(
    template_name="accounts/welcome.html", post_reset_login=True, success_url=reverse_lazy("home")
)

urlpatterns = [
    path("", views.account, name="account"),
    path("login/", auth.LoginView.as_view(template_name="accounts/sign_in.html"), name="sign-in"),
    path("logout/", auth.LogoutView.as_view(), name="sign-out"),
    path("welcome/<uidb64>/<token>/", welcome, name="welcome"),
    path("tokens/<int:pk>/revoke/", views.revoke_token, name="revoke-token"),
]
