"""Irradiance on long rows by following rays in their cross-section, under an isotropic sky. Modules reflect nothing."""

import numpy as np

POINTS = (np.arange(40) + 0.5) / 40


def cross(one, other):
    return one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]


class Field:
    """`sides` are the (start, end) points of the modules of one row, as (x, height). Rows repeat at each `pitch`."""

    def __init__(self, sides, pitch):
        self.pitch = pitch
        self.sides = np.array([np.add(side, [row * pitch, 0]) for row in range(-12, 13) for side in sides])

    def is_clear(self, points, directions):
        """By point and direction, whether a ray meets no module."""
        is_clear = np.ones((len(points), len(directions)), bool)
        for start, end in self.sides:
            offset, turn = (start - points)[:, None], cross(directions, end - start)
            distance, place = cross(offset, end - start) / turn, cross(offset, directions) / turn
            is_clear &= ~((distance > 1e-9) & (place >= 0) & (place <= 1))
        return is_clear

    def irradiance(self, side, sun, dni, dhi, albedo):
        """Beam, sky and ground on the left of a side, going from its start. `sun` is its unit vectors' x and height."""
        start, end = np.array(side)
        along = (end - start) / np.hypot(*(end - start))
        normal, points = np.array([-along[1], along[0]]), start + POINTS[:, None] * (end - start)
        beam = dni * np.maximum(sun @ normal, 0) * self.is_clear(points, sun).mean(axis=0)

        rays, weight = fan(normal)
        seen = self.is_clear(points, rays) * weight / len(points)
        is_down = rays[:, 1] < 0
        landing = points[:, :1] - points[:, 1:] * rays[is_down, 0] / rays[is_down, 1]
        half = self.pitch / 2
        view, edges = np.histogram((landing + half) % self.pitch - half, 400, (-half, half), weights=seen[:, is_down])
        ground = np.c_[(edges[:-1] + edges[1:]) / 2, np.zeros(len(view))]
        upwards, weight = fan(np.array([0, 1]))
        lit = dni * sun[:, 1] * (view @ self.is_clear(ground, sun)) + dhi * (
            view @ self.is_clear(ground, upwards) @ weight
        )
        return beam, dhi * seen[:, ~is_down].sum(), albedo * lit


def fan(normal):
    """Directions about a normal, and the view factor of each."""
    off = np.radians(np.arange(-89.75, 90, 0.5) + 0.01)
    angle = np.arctan2(normal[1], normal[0]) + off
    return np.c_[np.cos(angle), np.sin(angle)], np.cos(off) / np.cos(off).sum()
