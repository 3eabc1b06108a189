"""The settings that were made on the page. Each holds until the config's value, which it was set over, changes."""

import json
import logging
from pathlib import Path
from typing import Any, NamedTuple

from device.config.schema import Config
from device.config.state import state_folder, writing_state
from device.errors import ConfigError
from device.settings.editable import KEYS, overlaid, value_in
from recognizer import Message

_log = logging.getLogger(__name__)

VERSION = 1
_UNDONE = 10
Step = dict[str, dict[str, Any]]  # by key, its "value", the config's that it was set "over", and if it is "overruled"


class Steps(NamedTuple):
    """The settings after each of the last changes, and so as they are now last; and those undone, the next last."""

    done: tuple[Step, ...] = ({},)
    undone: tuple[Step, ...] = ()

    def after(self, step: Step) -> "Steps":
        return Steps((*self.done[-_UNDONE:], step))

    def back(self) -> "Steps":
        """Raises LookupError."""
        if len(self.done) < 2:
            raise LookupError(Message("nothing_to_undo", "there is no change to undo"))
        return Steps(self.done[:-1], (*self.undone, self.done[-1]))

    def forward(self) -> "Steps":
        """Raises LookupError."""
        if not self.undone:
            raise LookupError(Message("nothing_to_redo", "there is no change to redo"))
        return Steps((*self.done, self.undone[-1]), self.undone[:-1])

    def overruled_by(self, config: Config) -> "Steps":
        """With a mark on what the config has overruled, or that would come back with the config's old value."""

        def marked(step: Step) -> Step:
            held = holding(step, config)
            return {
                key: each if key in held or key not in KEYS else each | {"overruled": True}
                for key, each in step.items()
            }

        return Steps(tuple(map(marked, self.done)), tuple(map(marked, self.undone)))


def load_steps() -> Steps:
    """Raises ConfigError."""
    try:
        saved = json.loads(_path().read_bytes())
        if (version := saved["version"]) == VERSION:
            return Steps(_checked(saved["steps"]) or ({},), _checked(saved.get("undone", ())))
        template = "it has format version {found}, and this release reads version {known}"
        cause = Message("later_format", template, found=version, known=VERSION)
    except FileNotFoundError:
        return Steps()
    except OSError as error:
        cause = Message.of(error)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        cause = Message("file_damaged", "it is damaged")
    raise ConfigError(Message("settings_shut", "cannot use {file}: {cause}", file=_path(), cause=cause))


def save_steps(steps: Steps) -> None:
    """Raises OSError."""
    with writing_state(_path()) as file:
        file.write(json.dumps({"version": VERSION, "steps": steps.done, "undone": steps.undone}).encode())


def holding(step: Step, config: Config) -> dict[str, Any]:
    """The values that no edit of the config has overruled since."""
    return {
        key: each["value"]
        for key, each in step.items()
        if key in KEYS and not each.get("overruled") and each["over"] == value_in(config, key)
    }


def with_saved_settings(config: Config) -> Config:
    """The config that a bench would run with."""
    try:
        return overlaid(config, holding(load_steps().done[-1], config))
    except ConfigError as error:
        _log.warning("passing over the settings that were made on the page: %s", error)
        return config


def _checked(steps: Any) -> tuple[Step, ...]:
    return tuple(
        {key: each | {"value": each["value"], "over": each["over"]} for key, each in step.items()} for step in steps
    )


def _path() -> Path:
    return state_folder() / "settings.json"
