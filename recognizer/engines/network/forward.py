"""Run the network without PyTorch."""

import zlib
from pathlib import Path

from recognizer.dictionaries.tables import Tables, table_text, unpack_arrays
from recognizer.engines.network.dictionary import TEXT_NETWORK, Design
from recognizer.engines.network.planes import direction_planes
from recognizer.network.convolution import stored_layers
from recognizer.network.design import Layer
from recognizer.support.arrays import Floats, Levels


class Network:
    """A dictionary's layers. `shares` is how much of the training set each shape, and last clutter, made up."""

    def __init__(self, tables: Tables, design: Design = TEXT_NETWORK) -> None:
        self.shapes, self.shares = table_text(tables["shapes"]), tables["shares"].reshape(-1)
        dense = (
            Layer(design.flat, design.embedding, 1, linear=True),
            Layer(design.embedding, len(self.shares), 1, linear=True),
        )
        self._layers = stored_layers(tables, (*design.layers, *dense))
        if len(self.shares) != len(self.shapes) + 1:
            raise ValueError("its layers do not fit together")

    def checksum(self) -> int:
        """Tells this network's embeddings from another's."""
        return zlib.crc32(b"".join(layer.steps.tobytes() for layer in self._layers))

    def embed(self, square: Levels) -> Floats:
        """Numbers that lie close together for characters that look alike."""
        found = direction_planes(square)
        for layer in self._layers[:-2]:
            found = layer(found)
        return self._layers[-2](found.reshape(1, 1, -1)).ravel()

    def classify(self, embedding: Floats) -> Floats:
        """Log odds of each shape, and last of clutter."""
        return self._layers[-1](embedding.reshape(1, 1, -1)).ravel()

    def log_odds(self, square: Levels) -> Floats:
        return self.classify(self.embed(square))


def load_network(dictionaries: Path | None, design: Design = TEXT_NETWORK) -> Network:
    """The network in a folder of dictionaries, or else the shipped one."""
    return design.format.build(lambda payload: Network(unpack_arrays(payload), design), dictionaries)
