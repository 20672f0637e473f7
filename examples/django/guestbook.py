"""A guestbook in Django and Kid. Run `python guestbook.py runserver`, and log in as guest, with the password guest."""

import secrets
import tempfile
from pathlib import Path

import django
from django import forms
from django.conf import settings
from django.core.management import call_command, execute_from_command_line
from django.shortcuts import redirect, render
from django.urls import path, reverse

scratch = tempfile.TemporaryDirectory()
settings.configure(
    DEBUG=True,
    SECRET_KEY=secrets.token_hex(),
    ROOT_URLCONF=__name__,
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": Path(scratch.name) / "users.db"}},
    INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", "django.contrib.sessions"],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ],
    LOGIN_REDIRECT_URL="guestbook",
    LOGOUT_REDIRECT_URL="guestbook",
    TEMPLATES=[
        {
            "BACKEND": "tympan.django.Tympan",
            "NAME": "tympan",
            "DIRS": [Path(__file__).parent / "templates"],
            "OPTIONS": {
                "autoescape": "context",
                "output": "html5",
                "context_processors": ["django.contrib.auth.context_processors.auth"],
                "globals": {"url": reverse},
            },
        }
    ],
)
django.setup()

from django.contrib.auth import get_user_model, views  # noqa: E402 - it needs the settings

entries = [{"name": "The press", "link": "", "message": "Welcome! Tell us what you printed today."}]


class EntryForm(forms.Form):
    message = forms.CharField(max_length=500, widget=forms.Textarea({"rows": 3}))
    link = forms.CharField(required=False)


def guestbook(request):
    form = EntryForm(request.POST or None)
    if request.user.is_authenticated and form.is_valid():
        entries.append({"name": request.user.username, **form.cleaned_data})
        return redirect("guestbook")
    return render(request, "guestbook.kid", {"entries": entries, "form": form})


urlpatterns = [
    path("", guestbook, name="guestbook"),
    path("login", views.LoginView.as_view(template_name="login.kid"), name="login"),
    path("logout", views.LogoutView.as_view(), name="logout"),
]

if __name__ == "__main__":
    call_command("migrate", verbosity=0)
    get_user_model().objects.create_user("guest", password="guest")
    execute_from_command_line()
