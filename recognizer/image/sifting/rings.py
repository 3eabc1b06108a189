"""The cheap test for a round seal: ellipses that ink follows, with ink inside and little outside."""

import cv2
import numpy as np

from recognizer.image.components import Components
from recognizer.support.arrays import Floats, Ints, Levels, Mask
from recognizer.support.kernels import vector_kernel

LEAST_RADIUS = 13  # pixels
OVAL = 1.7  # length over breadth, at most
TURN = np.linspace(0, 2 * np.pi, 48, endpoint=False)

_RAYS = np.column_stack([np.cos(TURN), np.sin(TURN)])
_MOST_COMPONENTS, _LEAST_CORNERS = 60, 14
_TRIPLES = (np.arange(6)[:, None] / 6 + np.arange(3) / 5) % 1  # places around a hull
_INSIDE, _OUTSIDE = (0.15, 0.3, 0.45, 0.6, 0.72), 1.15  # radii
_LIKELY = 0.66  # the share of a ring that shows
_LEAST_INSIDE, _MOST_NEAR_RIM, _MOST_OUTSIDE = 0.07, 0.75, 0.3  # shares that are inked
_ROUND = 0.68, 0.82  # of the least box around it: an ellipse fills 0.785, and a hull outside these bounds is none
_WITHIN = 1.2  # pixels from a hull to the ink


def likely_rings(components: Components, names: Mask, zoom: float = 1) -> list[Floats]:
    """The points of each, the clearest first. `names` has the ink that may lie inside."""
    least, edges = zoom * LEAST_RADIUS, components.edges[components.firm].tolist()
    sized = [
        (sorted((right - left, bottom - top)), label)
        for label, (left, top, right, bottom) in zip(components.firm.tolist(), edges, strict=True)
    ]
    large = sorted((-long, label) for (short, long), label in sized if long > 2 * least and short >= least)
    triples, ovals = [], [np.empty((0, len(TURN), 2))]
    for _, label in large[:_MOST_COMPONENTS]:
        corner = components.edges[label, :2].tolist()
        outlines = cv2.findContours(components.glyph([label]), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE, offset=corner)[0]
        outside, *holes = sorted(outlines, key=cv2.contourArea, reverse=True)
        if holes and len(holes[0]) > 2 * _LEAST_CORNERS and cv2.contourArea(holes[0]) > 2.5 * LEAST_RADIUS**2:
            centre, sides, angle = cv2.fitEllipse(holes[0])
            if max(sides) < OVAL * min(sides):  # an oval that touches the writing still shows from within
                ovals.append(points_of((centre, (sides[0] + 5, sides[1] + 5), angle))[None])
        if len(hull := cv2.convexHull(outside)) >= _LEAST_CORNERS:
            # The corners of a hull crowd along an arc, whatever else is joined to that.
            triples.append(hull.take((_TRIPLES * len(hull)).astype(int), axis=0))
            if oval := _oval_of(hull):
                ovals.append(points_of(oval)[None])
    if not triples:
        return []
    rings = np.concatenate([_circles(np.concatenate(triples).reshape(-1, 3, 2)), *ovals])
    shown = _shown(rings, np.ascontiguousarray(components.levels), np.ascontiguousarray(names), float(least)).tolist()
    likely = sorted((n for n, share in enumerate(shown) if share > _LIKELY), key=lambda n: -shown[n])
    return [rings[n] for n in likely[:_MOST_COMPONENTS]]


def _oval_of(hull: Ints) -> cv2.typing.RotatedRect | None:
    area, (width, height) = cv2.contourArea(hull), cv2.minAreaRect(hull)[1]
    if not _ROUND[0] * width * height < area < _ROUND[1] * width * height:
        return None
    breadth, length = sorted((oval := cv2.fitEllipse(hull))[1])
    return oval if length < OVAL * breadth and 0.95 < area / (np.pi / 4 * length * breadth) < 1.03 else None


def points_of(oval: cv2.typing.RotatedRect) -> Floats:
    points = ((_RAYS * oval[1] / 2) @ (1, 1j)) * np.exp(1j * np.radians(oval[2]))
    return np.column_stack([points.real, points.imag]) + oval[0]


def sample(plane: Floats, points: Floats) -> Floats:
    places = points.reshape(-1, points.shape[-2], 2).astype(np.float32)
    return cv2.remap(plane, places[..., 0], places[..., 1], cv2.INTER_LINEAR).reshape(points.shape[:-1])


@vector_kernel
def _circles(triples: Ints) -> Floats:
    """The points of the circle through each three."""
    points = np.empty((len(triples), len(_RAYS), 2))
    for n in range(len(triples)):
        x, y = float(triples[n, 0, 0]), float(triples[n, 0, 1])
        a, b, c, d = triples[n, 1, 0] - x, triples[n, 1, 1] - y, triples[n, 2, 0] - x, triples[n, 2, 1] - y
        turn = 2 * (a * d - b * c) + 1e-3
        dx, dy = (d * (a * a + b * b) - b * (c * c + d * d)) / turn, (a * (c * c + d * d) - c * (a * a + b * b)) / turn
        radius = np.sqrt(dx * dx + dy * dy)
        for ray in range(len(_RAYS)):
            points[n, ray, 0], points[n, ray, 1] = x + dx + radius * _RAYS[ray, 0], y + dy + radius * _RAYS[ray, 1]
    return points


@vector_kernel
def _shown(rings: Floats, levels: Levels, names: Mask, least: float) -> Floats:
    """The share of each ring that ink follows; or 0 if it is small, empty, solid or amid other ink."""
    shown = np.zeros(len(rings))
    for n in range(len(rings)):
        ring, opposite = rings[n], len(_RAYS) // 2
        x, y = (ring[0, 0] + ring[opposite, 0]) / 2, (ring[0, 1] + ring[opposite, 1]) / 2
        radius = np.sqrt((ring[0, 0] - x) ** 2 + (ring[0, 1] - y) ** 2)
        if radius <= least:
            continue
        share, inside = _inked(levels, ring, x, y, 1 - _WITHIN / radius), 0.0
        if share <= _LIKELY:
            continue
        for reach in _INSIDE:
            inside += _inked(names, ring, x, y, reach) / len(_INSIDE)
        is_hollow = _inked(names, ring, x, y, _INSIDE[-1]) < _MOST_NEAR_RIM
        if inside > _LEAST_INSIDE and is_hollow and _inked(names, ring, x, y, _OUTSIDE) < _MOST_OUTSIDE:
            shown[n] = share
    return shown


@vector_kernel
def _inked(plane: Levels, ring: Floats, x: float, y: float, scale: float) -> float:
    """The share of a ring's points, scaled about (x, y), at which the plane is at least half a level."""
    count = 0
    for n in range(len(ring)):
        u, v = x + scale * (ring[n, 0] - x), y + scale * (ring[n, 1] - y)
        if 0 <= u < plane.shape[1] - 1 and 0 <= v < plane.shape[0] - 1:
            left, top = int(u), int(v)
            upper = plane[top, left] * (left + 1 - u) + plane[top, left + 1] * (u - left)
            lower = plane[top + 1, left] * (left + 1 - u) + plane[top + 1, left + 1] * (u - left)
            count += upper * (top + 1 - v) + lower * (v - top) >= 0.5
    return count / len(ring)
