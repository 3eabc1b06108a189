"""The networks' shapes, and the files that hold their weights."""

from dataclasses import dataclass

from recognizer.dictionaries.container import Format
from recognizer.engines.network.planes import DIRECTIONS
from recognizer.network.design import Layer


@dataclass(frozen=True)
class Design:
    """Convolutions down to a grid of 4 x 4, and the length of the embedding that is made of that."""

    format: Format
    layers: tuple[Layer, ...]
    embedding: int

    @property
    def flat(self) -> int:
        return 4 * 4 * self.layers[-1].outputs


# On grids of 16, 16, 8, 8, 4, 4 and 4 places a side.
TEXT_NETWORK = Design(
    Format("text-network.ymd", kind=4, version=1),
    (
        Layer(DIRECTIONS, 48, 4, 2),
        Layer(48, 64, 3, 1),
        Layer(64, 128, 3, 2),
        Layer(128, 128, 3, 1),
        Layer(128, 256, 3, 2),
        Layer(256, 256, 3, 1),
        Layer(256, 128, 1, 1),
    ),
    embedding=320,
)
# On grids of 16, 8, 8, 4, 4 and 4.
KANA_NETWORK = Design(
    Format("kana-network.ymd", kind=14, version=1),
    (
        Layer(DIRECTIONS, 64, 4, 2),
        Layer(64, 64, 3, 2),
        Layer(64, 64, 3, 1),
        Layer(64, 128, 3, 2),
        Layer(128, 128, 3, 1),
        Layer(128, 64, 1, 1),
    ),
    embedding=192,
)
