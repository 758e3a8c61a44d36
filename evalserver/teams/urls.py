from django.urls import path

from evalserver.teams import views

urlpatterns = [
    path("", views.teams, name="teams"),
    path("<int:pk>/", views.team, name="team"),
    path("<int:pk>/invite/", views.invite, name="invite"),
    path("<int:pk>/invitation/", views.answer_invitation, name="answer-invitation"),
    path("<int:pk>/members/<int:user>/", views.change_seat, name="change-seat"),
]
