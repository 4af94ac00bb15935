"""What a run was made with."""

import platform
import subprocess
from importlib.metadata import version
from pathlib import Path

from helpers import __version__

PACKAGES = ("numpy", "scipy", "pandas", "statsmodels", "matplotlib", "seaborn", "papermill", "nbconvert", "ipykernel")


def versions() -> dict[str, str]:
    """Of Salmoncast, Python and the packages that shape results."""
    own = {"salmoncast": __version__, "python": platform.python_version()}
    return own | {package: version(package) for package in PACKAGES}


def git_commit(notebook: Path) -> str | None:
    """The commit of the repository that tracks the notebook, with -dirty if files have changed since."""
    commands = (
        ["ls-files", "--error-unmatch", notebook.name],
        ["describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"],
    )
    try:
        done = [
            subprocess.run(["git", *words], cwd=notebook.parent, capture_output=True, text=True, check=True)
            for words in commands
        ]
    except (OSError, subprocess.CalledProcessError):
        return None
    return done[-1].stdout.strip()
