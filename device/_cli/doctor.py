"""`yomicam doctor`."""

import sys
from pathlib import Path

import click

from device._cli.options import bench_options

_INSTALLED_CONFIG = Path("/etc/yomicam/config.toml")


@click.command()
@bench_options
def doctor(config_name: str | None, source: str | None, port: str | None) -> None:
    """Check the camera, focus, light, pins, serial port and system, and say how to fix what is wrong.

    Stop the service and put a written card on the bench first. The config defaults to the installed one.
    The exit status is 1 if a check fails.
    """
    from device._doctor.examine import examine

    if config_name is None and _INSTALLED_CONFIG.exists():
        config_name = str(_INSTALLED_CONFIG)
    failed = False
    for finding in examine(config_name, source=source, port=port):
        click.echo(f"{finding.result:5} {finding.subject:12} {finding.detail}")
        if finding.fix:
            click.echo(f"{'':18} Fix: {finding.fix}")
        failed |= finding.result == "FAIL"
    sys.exit(int(failed))
