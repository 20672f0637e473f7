"""A guestbook in Django and Kid. Run `python guestbook.py runserver`."""

import secrets
from pathlib import Path

from django.conf import settings
from django.core.management import execute_from_command_line
from django.shortcuts import redirect, render
from django.urls import path, reverse

settings.configure(
    DEBUG=True,
    SECRET_KEY=secrets.token_hex(),
    ROOT_URLCONF=__name__,
    MIDDLEWARE=["django.middleware.csrf.CsrfViewMiddleware"],
    TEMPLATES=[
        {
            "BACKEND": "tympan.django.Tympan",
            "DIRS": [Path(__file__).parent / "templates"],
            "OPTIONS": {"globals": {"url": reverse}},
        }
    ],
)

entries = [{"name": "The press", "message": "Welcome! Tell us what you printed today."}]


def guestbook(request):
    if request.method == "POST":
        entries.append({"name": request.POST["name"], "message": request.POST["message"]})
        return redirect("guestbook")
    return render(request, "guestbook.kid", {"entries": entries})


urlpatterns = [path("", guestbook, name="guestbook")]

if __name__ == "__main__":
    execute_from_command_line()
