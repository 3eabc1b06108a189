"""What every source hands on."""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from device._config.schema import CameraConfig
from recognizer._arrays import Grey


@dataclass(frozen=True)
class Frame:
    """Full-range 8-bit grey. It becomes 16 levels once the light is flattened; sooner would lose pencil in shadow.

    `time` is in seconds on the source's own clock. `error` says why a file gave no pixels.
    `scale` takes the pixels of a large file, shrunk in decoding, back to the file's own.
    """

    grey: Grey
    time: float
    source: str
    error: str | None = None
    scale: float = 1.0


# A source is a generator: it opens its device when first asked, and releases it when closed.
Frames = Generator[Frame, None, None]


def aim(frame: Frame, camera: CameraConfig) -> Frame:
    """Turn a frame clockwise, then cut out the region of interest."""
    turned = np.rot90(frame.grey, -camera.rotation // 90)
    left, top, width, height = np.array(camera.region) * np.tile(turned.shape[::-1], 2)
    x, y = int(left), int(top)
    return replace(
        frame, grey=np.ascontiguousarray(turned[y : y + max(1, round(height)), x : x + max(1, round(width))])
    )
