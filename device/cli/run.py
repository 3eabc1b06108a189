"""`yomicam run`."""

import click

from device.cli.options import bench_options


@click.command()
@bench_options
@click.option("--wait", is_flag=True, help="Run unattended: wait for an absent camera or port, and blink any fault.")
@click.option("--web", is_flag=True, help="Serve the page, whatever web.enabled says.")
def run(config_name: str | None, source: str | None, port: str | None, wait: bool, web: bool) -> None:
    """Watch a bench and answer each card on the LEDs, buzzer, serial line and stdout.

    It runs until stopped, or to the end of a video or folder. The exit status is 1 if an output lost answers,
    or when it is stopped, if any were lost in stopping.
    """
    from device.service.lifecycle import serve

    if lost := serve(config_name, source=source, port=port, wait=wait, web=web):
        raise click.ClickException(f"{lost} answers did not reach an output")
