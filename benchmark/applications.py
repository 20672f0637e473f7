"""The public applications whose templates are timed."""

import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "build" / "benchmark-applications"
RELEASES = {"WeeWX": "5.5.2", "Cobbler": "3.3.10"}


def install() -> None:
    for name, version in RELEASES.items():
        if not (FOLDER / f"{name.lower()}-{version}.dist-info").exists():
            options = ["--quiet", "--no-deps", "--upgrade", "--target", str(FOLDER)]
            subprocess.run([sys.executable, "-m", "pip", "install", *options, f"{name}=={version}"], check=True)
