"""Private commands for deploy/install.sh and the systemd unit."""

from contextlib import closing, suppress
from pathlib import Path

import click

from device.errors import needing_extra
from recognizer import YomicamError


@click.command(hidden=True)
@click.argument("config_name")
def prepare(config_name: str) -> None:
    """Check that a config can run, and compile the kernels it needs, without touching any hardware."""
    from device.camera.picamera import import_picamera2
    from device.config.load import load_config
    from device.config.network import exposes_password
    from device.config.sources import PICAMERA
    from device.reading.shared_reader import build_reader
    from device.settings.saved import with_saved_settings
    from device.sorting.rules import Rules
    from device.triggers.following.warm_up import warm_up_following
    from recognizer.toolkit.stages import warm_up

    config = load_config(config_name)
    if config.web.enabled:
        with needing_extra("web"):
            from device.web.guard import load_token
        load_token(config.web)
    if config.mqtt.host:
        with needing_extra("mqtt"):
            from device.mqtt.broker import make_client
        make_client(config.mqtt, "")
        if exposure := exposes_password(config.mqtt):
            click.echo(f"yomicam: {exposure}. Until then, answers wait in the journal.", err=True)
    Rules(config)
    warm_up(build_reader(config.reader))
    if (saved := with_saved_settings(config)).reader != config.reader:
        with suppress(YomicamError):  # the bench would set them aside, and run
            warm_up(build_reader(saved.reader))
    warm_up_following()
    if config.camera.source == PICAMERA:  # last, since compiling needs the memory
        import_picamera2()


@click.command("place-config", hidden=True)
@click.argument("paths", nargs=4, type=click.Path(path_type=Path), metavar="SOURCE TARGET FILES STATE")
def place_config(paths: tuple[Path, Path, Path, Path]) -> None:
    """Copy a config, and the files that it names, to where the service can use them."""
    from device.config.bundle import install

    install(*paths)


@click.command("pins-off", hidden=True)
@click.argument("config_name")
def pins_off(config_name: str) -> None:
    """Drive every output pin low. A process that was killed could not, and a Pi's pins keep their state."""
    from gpiozero import OutputDevice

    from device.config.load import load_config
    from device.hardware.pins import claim, open_pins
    from device.settings.saved import with_saved_settings

    config = load_config(config_name)
    in_use = [*config.pins().items(), *with_saved_settings(config).pins().items()]
    outputs = {pin for key, pin in in_use if key != "trigger.pin"}
    with closing(open_pins()) as pins:
        for pin in outputs:
            claim(OutputDevice, pin, pins, initial_value=False).close()
