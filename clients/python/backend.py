"""Lets pip install from a checkout or a git URL. The project's own build makes the wheel, as it must hold the jar."""

import os
import shutil
import subprocess
from pathlib import Path


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    root = Path(__file__).resolve().parents[2]
    maven = root / ("mvnw.cmd" if os.name == "nt" else "mvnw")
    skipped = ["-Dmaven.javadoc.skip", "-Dmaven.source.skip"]
    subprocess.run([str(maven), "--batch-mode", "--quiet", "-Dmake=dist", *skipped, "package"], cwd=root, check=True)
    (wheel,) = (root / "target" / "dist").glob("*.whl")
    shutil.copy(wheel, wheel_directory)
    return wheel.name
