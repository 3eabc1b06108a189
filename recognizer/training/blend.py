"""Average a network with the one that it went on from. The mean errs less than either, as the two together would."""

import numpy as np

from recognizer.dictionaries.tables import Tables, quantise, table_text
from recognizer.engines.network.dictionary import TEXT_NETWORK
from recognizer.support.arrays import Floats

_LAST = len(TEXT_NETWORK.layers) + 1


def stored_layer(tables: Tables, number: int) -> tuple[Floats, Floats]:
    """Its weights by output and input, and its offsets."""
    return (tables[f"weights{number}"].view(np.int8) * tables[f"steps{number}"]).T, tables[f"offsets{number}"]


def blended(fitted: Tables, start: Tables) -> Tables:
    """It has the shapes of `fitted`. One that `start` lacks keeps its own weights."""
    places = {shape: row for row, shape in enumerate([*table_text(start["shapes"]), ""])}
    rows = np.array([places.get(shape, -1) for shape in [*table_text(fitted["shapes"]), ""]])
    is_known, tables = rows >= 0, dict(fitted)
    for number in range(_LAST + 1):
        (weights, offsets), (old_weights, old_offsets) = stored_layer(fitted, number), stored_layer(start, number)
        if number == _LAST:
            old_weights = np.where(is_known[:, None], old_weights[rows], weights)
            old_offsets = np.where(is_known, old_offsets[rows], offsets)
        codes, tables[f"steps{number}"] = quantise((weights + old_weights) / 2)
        tables[f"weights{number}"], tables[f"offsets{number}"] = codes.T, (offsets + old_offsets) / 2
    tables["shares"] = np.sqrt(fitted["shares"] * np.where(is_known, start["shares"][rows], fitted["shares"]))
    return tables
