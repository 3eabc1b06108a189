"""The shape of a layer, which PyTorch fits and numba runs."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Layer:
    """A convolution, padded so that its stride alone shrinks its input, and unless `linear` then a rectifier.

    A `residual` layer's input is added to its output before the rectifier.
    """

    inputs: int
    outputs: int
    window: int = 3
    stride: int = 1
    residual: bool = False
    linear: bool = False

    @property
    def margin(self) -> int:
        return (self.window - self.stride + 1) // 2
