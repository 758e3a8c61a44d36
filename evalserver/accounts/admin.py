from django.contrib import admin
from django.contrib.auth.admin import UserAdmin

from evalserver.accounts.models import User

admin.site.site_header = admin.site.site_title = "evalserver"
admin.site.register(User, UserAdmin)
