"""Load the model in either of its published forms, and run it."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from recognizer.errors import DictionaryError, OptionError
from recognizer.support.arrays import Floats

HEIGHT, STRIDE = 48, 8  # pixels of its input: a line's height, and the width that gives one frame of output
_MODEL_FILE, _CHARACTER_FILE = "inference.onnx", "inference.yml"
_ADVICE = "`yomicam fetch-line-model FOLDER` downloads the right one"


class LineModel:
    """`symbols` names each column of the output. The first, CTC's blank, is empty."""

    def __init__(self, path: Path) -> None:
        file = _model_file(path)
        self._session = _open_session(file)
        self._input = self._session.get_inputs()[0].name
        try:
            columns = self.frames(np.zeros((HEIGHT, HEIGHT), np.float32)).shape[1:]
        except Exception as error:  # onnxruntime's errors share no narrower base
            raise DictionaryError(f"line_model: {file} is not a recogniser of lines; {_ADVICE}") from error
        self.symbols = ["", *_characters(file, self._session), " "]
        if columns != (len(self.symbols),):
            raise DictionaryError(f"line_model: {file} does not match its list of characters; {_ADVICE}")
        if not {"あ", "ア", "漢"} <= set(self.symbols):
            raise DictionaryError(f"line_model: {file} does not read Japanese; {_ADVICE}")

    def frames(self, ink: Floats) -> Floats:
        """For a strip `HEIGHT` high, from 0 for paper to 1: each symbol's probability in each frame."""
        planes = np.repeat(1 - 2 * ink[None, None].astype(np.float32), 3, axis=1)
        return self._session.run(None, {self._input: planes})[0][0]


def _model_file(path: Path) -> Path:
    if path.is_file():
        return path
    if not path.is_dir():
        raise DictionaryError(f"line_model: there is no {path}; {_ADVICE}")
    found = [path / _MODEL_FILE] if (path / _MODEL_FILE).is_file() else sorted(path.glob("*.onnx"))
    if len(found) != 1:
        raise DictionaryError(f"line_model: {path} has {len(found)} .onnx files; name the one to use")
    return found[0]


def _open_session(file: Path) -> Any:
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # it is read once, on import
    try:
        import onnxruntime
    except ModuleNotFoundError as error:
        advice = "run `pip install '.[line-model]'` in a clone of yomicam"
        raise OptionError(f"line_model: this needs onnxruntime; {advice}") from error
    onnxruntime.disable_telemetry_events()  # Windows does not read the variable
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_cpu_mem_arena = False  # it would keep the memory of the longest line for ever
    options.log_severity_level = 4
    try:
        return onnxruntime.InferenceSession(str(file), options, ["CPUExecutionProvider"])
    except Exception as error:
        raise DictionaryError(f"line_model: {file} is damaged, or is not an ONNX model; {_ADVICE}") from error


def _characters(file: Path, session: Any) -> list[str]:
    if listed := session.get_modelmeta().custom_metadata_map.get("character"):
        return listed.removesuffix("\n").split("\n")
    import yaml

    beside = file.with_name(_CHARACTER_FILE)
    try:
        # A base loader leaves every entry a string, where others make numbers of some and fail on "=".
        settings = yaml.load(beside.read_text(encoding="utf-8"), getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        return [str(symbol) for symbol in settings["PostProcess"]["character_dict"]]
    except FileNotFoundError as error:
        raise DictionaryError(f"line_model: {file} needs {_CHARACTER_FILE} beside it; {_ADVICE}") from error
    except (OSError, ValueError, TypeError, KeyError, yaml.YAMLError) as error:
        raise DictionaryError(f"line_model: {beside} has no readable list of characters; {_ADVICE}") from error
