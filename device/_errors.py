"""The appliance's own errors."""

from recognizer import YomicamError


class ConfigError(YomicamError, ValueError):
    """The config file or an option cannot be used."""


class CameraError(YomicamError, OSError):
    """The camera is absent, busy or has stopped. It may come back."""


class PinError(YomicamError, OSError):
    """A GPIO pin cannot be driven."""


class SerialError(YomicamError, OSError):
    """The serial port cannot be opened or written to."""
