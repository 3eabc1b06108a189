"""Where a device keeps what it has learned. Upgrades never touch this folder."""

import os
from pathlib import Path

_INSTALLED = Path("/var/lib/yomicam")  # made by deploy/install.sh, so that the service and a person share it


def state_folder() -> Path:
    """$YOMICAM_STATE, or the service's folder on an installed device, or else one in the user's home."""
    if chosen := os.environ.get("YOMICAM_STATE"):
        return Path(chosen)
    if _INSTALLED.is_dir():
        return _INSTALLED
    return Path(os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share"), "yomicam")  # noqa: PTH111


def taught_path() -> Path:
    return state_folder() / "taught.sqlite"
