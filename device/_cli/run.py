"""`yomicam run`."""

import signal

import click


@click.command()
@click.option("--config", "config_name", metavar="FILE", help="A TOML file, or a shipped profile such as kana.")
@click.option("--source", metavar="picamera|usb:N|VIDEO|FOLDER", help="In place of camera.source.")
@click.option("--serial", "port", metavar="PORT", help="In place of serial.port.")
@click.option("--wait", is_flag=True, help="Wait for a camera or port that is absent at the start.")
def run(config_name: str | None, source: str | None, port: str | None, wait: bool) -> None:
    """Watch a bench and answer each card on the LEDs, buzzer, serial line and stdout.

    It runs until stopped, or to the end of a video or folder. The exit status is 1 if an output lost answers.
    """
    from device._bench import Bench
    from device._config.load import load_config

    bench = Bench(load_config(config_name, source=source, port=port), wait=wait)
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: bench.stop.set())
    with bench:
        for _ in bench.run():
            pass
        lost = bench.drain()
    if lost and not bench.stop.is_set():
        raise click.ClickException(f"{lost} answers did not reach an output")
