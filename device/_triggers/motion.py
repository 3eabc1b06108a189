"""Tell movement from flicker and changes of light, on a thumbnail."""

import cv2
import numpy as np

from recognizer._arrays import Floats, Grey

_THUMBNAIL_SIDE = 160
_LOG = np.log(np.arange(256, dtype=np.float32) + 32)  # the offset keeps noise in the shadows small
_LEAST_CHANGE = 0.045  # in log brightness: a pencil stroke, thinned by the shrinking
_LEAST_GREY_CHANGE = 5  # in the dark, JPEG's rounding alone is more than the above
_NOISE_MARGIN = 9  # median deviations
_MOVING_PIXELS, _CHANGED_PIXELS = 24, 3


def thumbnail(grey: Grey) -> Floats:
    """A small copy in log brightness, where a change of light adds the same to paper and ink."""
    shrink = max(1, round(max(grey.shape) / _THUMBNAIL_SIDE))
    height, width = max(1, grey.shape[0] // shrink), max(1, grey.shape[1] // shrink)
    whole_blocks = grey[: height * shrink, : width * shrink]  # OpenCV averages these several times faster
    return cv2.LUT(cv2.resize(whole_blocks, (width, height), interpolation=cv2.INTER_AREA), _LOG)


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


def _changed_pixels(now: Floats, before: Floats) -> int:
    if now.shape != before.shape:
        return now.size
    change = fine_detail(now - before)
    # Under a flickering lamp, a rolling shutter draws bands along the sensor's rows.
    change -= change.mean(axis=1, keepdims=True)
    change -= change.mean(axis=0, keepdims=True)
    size = np.abs(change)
    least = max(_LEAST_CHANGE, _NOISE_MARGIN * float(np.median(size[::3, ::3])))
    return int(np.count_nonzero((size > least) & (size * np.exp(np.maximum(now, before)) > _LEAST_GREY_CHANGE)))
