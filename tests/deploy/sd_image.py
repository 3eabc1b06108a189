"""A small image laid out like Raspberry Pi OS Lite, and flash.sh run on it."""

import os
import subprocess
import sys
from pathlib import Path

from tests.support import ROOT, require

CMDLINE = "console=serial0,115200 console=tty1 root=PARTUUID=0a0b0c0d-02 rootfstype=ext4 rootwait resize\n"
TRIXIE = {
    "config.txt": "dtparam=audio=on\ncamera_auto_detect=1\n[cm5]\ndtoverlay=dwc2,dr_mode=host",
    "cmdline.txt": CMDLINE,
    "kernel8.img": "64-bit kernel",
    "user-data": "#cloud-config\n",
    "meta-data": "instance_id: stock\n",
    "network-config": "",
}
ROOT_FILES, ROOT_START = b"the root partition" * 1000, 40 << 20
KEY = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIBench it's me: #1"
PATH = f"{Path(sys.executable).parent}:{os.environ['PATH']}:/usr/sbin:/sbin"


def make_image(path, files=TRIXIE):
    require(mcopy="mtools", sfdisk="fdisk", mkfs_vfat="dosfstools", xz="xz-utils")
    with path.open("wb") as image:
        image.truncate(44 << 20)
        image.seek(ROOT_START)
        image.write(ROOT_FILES)
    quietly = {"check": True, "capture_output": True, "text": True, "env": {"PATH": PATH}}
    subprocess.run(["sfdisk", path], input="8M,32M,c\n40M,,83\n", **quietly)
    subprocess.run(["mkfs.vfat", "-n", "bootfs", "--offset", "16384", path, "32768"], **quietly)
    for name, text in files.items():
        subprocess.run(["mcopy", "-i", f"{path}@@8M", "-", f"::{name}"], input=text, **quietly)
    return path


def boot_files(image, folder):
    """Unpack the boot partition, and return every file's bytes by its name."""
    folder.mkdir()
    subprocess.run(["mcopy", "-s", "-i", f"{image}@@8M", "::*", folder], check=True)
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def flash(*arguments, reply="", path=PATH):
    command = [ROOT / "deploy/flash.sh", *map(str, arguments)]
    return subprocess.run(command, input=reply, capture_output=True, encoding="utf-8", env=os.environ | {"PATH": path})
