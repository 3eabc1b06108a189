"""Tell movement from flicker and changes of light, on a thumbnail."""

import cv2
import numpy as np

from recognizer._arrays import Floats, Grey
from recognizer._kernels import vector_kernel
from recognizer.image._shrink import shrink

_THUMBNAIL_SIDE = 160
_LOG = np.log(np.arange(256, dtype=np.float32) + 32)  # the offset keeps noise in the shadows small
_LEAST_CHANGE = 0.045  # in log brightness: a pencil stroke, thinned by the shrinking
_LEAST_GREY_CHANGE = 5  # in the dark, JPEG's rounding alone is more than the above
_NOISE_MARGIN = 9  # median deviations
_MOVING_PIXELS, _CHANGED_PIXELS = 24, 3


def thumbnail(grey: Grey) -> Floats:
    """A small copy in log brightness, where a change of light adds the same to paper and ink."""
    return cv2.LUT(shrink(grey, max(1, round(max(grey.shape) / _THUMBNAIL_SIDE))), _LOG)


def brightness_level(grey_value: int) -> float:
    """A grey value on a thumbnail's scale."""
    return float(_LOG[grey_value])


def fine_detail(log_plane: Floats) -> Floats:
    """What is left without gradual light and shade."""
    return log_plane - cv2.blur(log_plane, (7, 7))


class Stillness:
    """Finds the frames in which the scene has come to rest, and differs from the last time it did."""

    def __init__(self, settle_seconds: float) -> None:
        self._settle_seconds = settle_seconds
        self._anchor: Floats | None = None  # compared with this and not the frame before, a slow slide adds up
        self._anchored_at = 0.0
        self._last_rest: Floats | None = None
        self._disturbed = True

    @property
    def disturbed(self) -> bool:
        """Whether anything has moved since the scene last came to rest."""
        return self._disturbed

    def has_settled(self, small: Floats, time: float) -> bool:
        if self._anchor is None or _changed_pixels(small, self._anchor) >= _MOVING_PIXELS:
            self._anchor, self._anchored_at, self._disturbed = small, time, True
        if time - self._anchored_at < self._settle_seconds - 1e-6:
            return False
        if not self._disturbed and self._last_rest is not None and is_same_scene(small, self._last_rest):
            return False
        self._anchor = self._last_rest = small
        self._anchored_at, self._disturbed = time, False
        return True


def is_same_scene(now: Floats, before: Floats) -> bool:
    """Whether two thumbnails differ by no more than noise and light."""
    return _changed_pixels(now, before) < _CHANGED_PIXELS


def warm_up_motion() -> None:
    """Compile or load the kernels."""
    is_same_scene(*[thumbnail(np.zeros((2 * _THUMBNAIL_SIDE,) * 2, np.uint8))] * 2)


def _changed_pixels(now: Floats, before: Floats) -> int:
    if now.shape != before.shape:
        return now.size
    return _count_changes(fine_detail(now - before), now, before)


@vector_kernel
def _count_changes(change: Floats, now: Floats, before: Floats) -> int:
    # Under a flickering lamp, a rolling shutter draws bands along the sensor's rows.
    height, width = change.shape
    columns, largest = np.zeros(width, np.float32), np.float32(0)
    for y in range(height):
        level = change[y].sum() / np.float32(width)
        for x in range(width):
            change[y, x] -= level
            columns[x] += change[y, x] / np.float32(height)
    for y in range(height):
        for x in range(width):
            change[y, x] = abs(change[y, x] - columns[x])
            largest = max(largest, change[y, x])
    if largest <= _LEAST_CHANGE:  # as on nearly every frame of an idle bench
        return 0
    least, count = max(_LEAST_CHANGE, _NOISE_MARGIN * np.median(change[::3, ::3])), 0
    for y in range(height):
        for x in range(width):
            if change[y, x] > least:
                count += change[y, x] * np.exp(max(now[y, x], before[y, x])) > _LEAST_GREY_CHANGE
    return count
