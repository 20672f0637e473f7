"""Starts each server on loopback, as one process of workers, from a temporary folder and with no settings but these."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import tympan

HOST = "127.0.0.1"
APACHE = Path("/usr/sbin/apache2")
APACHE_MODULES = Path("/usr/lib/apache2/modules")
THREADS = 8


class Server(NamedTuple):
    command: Callable[[Path, int], list[str]]
    mounts: tuple[str, ...] = ("",)
    """The path before each of its applications."""


def gunicorn(*flags: str) -> Server:
    common = [sys.executable, "-m", "gunicorn", "--no-control-socket", "--keep-alive=60", "--graceful-timeout=2"]
    return Server(lambda _, port: [*common, f"--bind={HOST}:{port}", *flags, "wsgi:application"])


def uvicorn(_: Path, port: int) -> list[str]:
    flags = [f"--host={HOST}", f"--port={port}", "--no-access-log", "--timeout-keep-alive=60"]
    return [sys.executable, "-m", "uvicorn", *flags, "asgi:application"]


def apache(folder: Path, port: int) -> list[str]:
    """Two applications, each in a subinterpreter. The event MPM would drop idle connections when busy."""
    module = APACHE_MODULES / f"mod_wsgi.so-3.{sys.version_info.minor}"
    if not (APACHE.exists() and module.exists()):
        raise SystemExit(f"{module} is missing. Debian has apache2-bin and libapache2-mod-wsgi-py3, for its own Python")
    # Apache does not serve as root, and its user may be unable to read the checkout.
    shutil.copytree(Path(tympan.__file__).parent, folder / "tympan")
    folder.chmod(0o755)
    (folder / "apache.conf").write_text(f"""
        ServerRoot {folder}
        DefaultRuntimeDir {folder}
        PidFile apache.pid
        ErrorLog "|/bin/cat"
        ServerName {HOST}
        Listen {HOST}:{port}
        {"User nobody" if os.geteuid() == 0 else ""}
        {"Group nogroup" if os.geteuid() == 0 else ""}
        LoadModule mpm_worker_module {APACHE_MODULES}/mod_mpm_worker.so
        LoadModule authz_core_module {APACHE_MODULES}/mod_authz_core.so
        LoadModule wsgi_module {module}
        ServerLimit 1
        StartServers 1
        ThreadsPerChild 24
        MaxRequestWorkers 24
        MaxKeepAliveRequests 0
        KeepAliveTimeout 60
        WSGIDestroyInterpreter Off
        WSGIPythonHome /usr
        WSGIPythonPath {folder}
        WSGIScriptAlias /first {folder}/wsgi.py
        WSGIScriptAlias /second {folder}/wsgi.py
    """)
    return [str(APACHE), "-f", str(folder / "apache.conf"), "-D", "FOREGROUND"]


SERVERS = {
    "gunicorn-threads": gunicorn(f"--threads={THREADS}"),
    "gunicorn-gevent": gunicorn("--worker-class=gevent"),
    "uvicorn": Server(uvicorn),
    "apache": Server(apache, ("/first", "/second")),
}


def free_port() -> int:
    with socket.create_server((HOST, 0)) as probe:
        return int(probe.getsockname()[1])


def wait_until_listening(process: subprocess.Popen[bytes], port: int) -> None:
    deadline = time.monotonic() + 60
    while process.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(ConnectionRefusedError), socket.create_connection((HOST, port)):
            return
        time.sleep(0.1)
    raise ConnectionError("the server did not start")


@contextlib.contextmanager
def running(server: Server, folder: Path, log: Path) -> Iterator[int]:
    """Gives the port."""
    shutil.copytree(Path(__file__).parent / "application", folder, dirs_exist_ok=True)
    port = free_port()
    variables = {name: os.environ[name] for name in ("PATH", "TYMPAN_PLANS") if name in os.environ}
    # With an arena for each thread, glibc's free space would pass for growth.
    variables["MALLOC_ARENA_MAX"] = "1"
    with log.open("wb") as file:
        # Apache signals its whole process group as it stops.
        process = subprocess.Popen(
            server.command(folder, port), cwd=folder, env=variables, stdout=file, stderr=file, start_new_session=True
        )
    try:
        wait_until_listening(process, port)
        yield port
    finally:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            raise
