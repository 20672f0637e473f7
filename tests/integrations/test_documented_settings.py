"""The first code under each framework's heading in the docs, run exactly as it is printed."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.once

PAGE = (Path(__file__).parents[2] / "docs/frameworks.md").read_text(encoding="utf-8")
TEMPLATE = """<a href="${'sms:1'}">${products}<br></a>"""
EXPECTED = '<!DOCTYPE html>\n<a href="about:invalid">inkpaper<br></a>'

# What `django-admin startproject` would put around the setting.
DJANGO_PROJECT = """
from pathlib import Path
BASE_DIR = Path(__file__).parent
SECRET_KEY = "test"
STATIC_URL = "static/"
INSTALLED_APPS = [f"django.contrib.{name}" for name in ("admin", "auth", "contenttypes", "sessions", "messages")]
MIDDLEWARE = [
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
]
ALLOWED_HOSTS = ["testserver"]
ROOT_URLCONF = "__main__"
"""
DJANGO_VISIT = """
import os, django
os.environ["DJANGO_SETTINGS_MODULE"] = "printed"
django.setup()
from django.contrib import admin
from django.core import checks
from django.shortcuts import render
from django.test import Client
from django.urls import path
urlpatterns = [
    path("", lambda request: render(request, "index.kid", {"products": ["ink", "paper"]})),
    path("user", lambda request: render(request, "user.kid")),
    path("admin/", admin.site.urls),
]
assert not checks.run_checks(), checks.run_checks()
assert b"Django administration" in Client().get("/admin/login/").content
assert b"<p>AnonymousUser</p>" in Client().get("/user").content
print(Client().get("/").content.decode())
"""
VISITS = {
    "Django": DJANGO_VISIT,
    "Flask": "from printed import app; print(app.test_client().get('/').text)",
    "Starlette and FastAPI": "import printed, fastapi.testclient as t; print(t.TestClient(printed.app).get('/').text)",
}


@pytest.mark.parametrize("heading", VISITS)
def test_the_settings_serve_a_page(heading, tmp_path, write):
    printed = re.search(rf"^## {heading}\n+```python\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)[1]
    around = DJANGO_PROJECT if heading == "Django" else ""
    write({"printed.py": around + printed, "templates/index.kid": TEMPLATE, "templates/user.kid": "<p>$user</p>"})
    done = subprocess.run(
        [sys.executable, "-c", VISITS[heading]], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.stdout.strip() == EXPECTED, done.stderr
