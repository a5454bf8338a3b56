"""The band-power likelihood in NumPy, on a dense covariance of the visibilities.

It does what a careful user of NumPy would. The real and imaginary parts of the data are two
independent real problems. The templates come from tables of their radial integrals, and are kept
only for samples that correlate. LAPACK factors and inverts. Newton's steps use the average of the
observed and the expected information, which needs no product of matrices; so do the errors.

For a Gaussian beam, with s = 2 pi^2 sigma^2 and q = u_i + u_j, a band adds to <V_i V_j*> terms

    D Omega^2 exp(-s |u_i - u_j|^2 / 2) f(n arg q) INT dw/w exp(-2 s (w - |q|/2)^2) ive(n, 2 s w |q|),

where f is cos or sin, and n is 0, 2 or 4. <V_i V_j> is the same with -u_j for u_j.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import interpolate, linalg, sparse, special

Array = NDArray[Any]


def mixing() -> Array:
    """Return the shares of 1, cos 2phi, sin 2phi, cos 4phi, sin 4phi, by [spectrum, term, Stokes, Stokes]."""
    phi = np.arange(16) * np.pi / 8
    one, zero, cos, sin = np.ones(16), np.zeros(16), np.cos(2 * phi), np.sin(2 * phi)
    t, e, b = np.array([[one, zero, zero], [zero, cos, sin], [zero, -sin, cos]])
    terms = np.array([one, 2 * cos, 2 * sin, 2 * np.cos(4 * phi), 2 * np.sin(4 * phi)]) / 16
    fields = (t, t), (e, e), (b, b), (t, e), (t, b), (e, b)
    shares = np.array([np.einsum("np,ap,bp->nab", terms, x, y) for x, y in fields])
    shares[3:] += shares[3:].swapaxes(2, 3)
    return shares


MIXING = mixing()


def band_terms(first: Array, second: Array, edges: list[int], sigma: float) -> Array:
    """Return the terms of <V(first) V(second)*> for unit D, by [band, term, pair]. Points are u + iv."""
    s, q = 2 * np.pi**2 * sigma**2, first + second
    envelope = (2 * np.pi * sigma**2) ** 2 * np.exp(-s * abs(first - second) ** 2 / 2)
    turn = np.exp(2j * np.angle(q))
    angular = envelope * np.array([np.ones(len(q)), turn.real, turn.imag, (turn**2).real, (turn**2).imag])
    lengths = np.linspace(0, abs(q).max(), 1500)[:, None]
    nodes, weights = special.roots_legendre(32)
    tables = []
    for low, high in pairwise(np.array(edges) / (2 * np.pi)):
        w = (low + high + (high - low) * nodes) / 2
        kernel = (high - low) / 2 * weights / w * np.exp(-2 * s * (w - lengths / 2) ** 2)
        tables.append([(kernel * special.ive(n, 2 * s * w * lengths)).sum(axis=1) for n in (0, 2, 4)])
    radial = interpolate.make_interp_spline(lengths[:, 0], np.array(tables), k=5, axis=2)(abs(q))
    return np.ascontiguousarray(radial[:, [0, 1, 1, 2, 2]] * angular)


@dataclass
class Fit:
    power: Array  # by spectrum and then by band
    sigma: Array
    steps: int


class Likelihood:
    """The likelihood of I, Q and U at samples (u, v, weight), for a sky with no power outside the edges."""

    def __init__(self, samples: Array, stokes: Array, edges: list[int], sigma: float) -> None:
        points, self.count = samples[:, 0] + 1j * samples[:, 1], len(samples)
        reach = 6 / (np.pi * sigma)  # where the envelope is 2e-16
        near = np.minimum(abs(points[:, None] - points), abs(points[:, None] + points)) < reach
        self.rows, self.columns = np.nonzero(near)
        self.starts = np.searchsorted(self.rows, np.arange(self.count + 1))
        direct, mirrored = (
            band_terms(points[self.rows], sign * points[self.columns], edges, sigma) for sign in (1, -1)
        )
        self.halves = [((direct + mirrored) / 2, stokes.real.T), ((direct - mirrored) / 2, stokes.imag.T)]
        self.noise = np.tile(0.5 / samples[:, 2], 3)

    def factor(self, terms: Array, power: Array) -> Array:
        """Return the lower Cholesky factor of one half's covariance, or raise LinAlgError."""
        shares = np.einsum("kb,knxy->xybn", power.reshape(6, -1), MIXING)
        blocks = np.zeros((3, self.count, 3, self.count))
        blocks[:, self.rows, :, self.columns] = np.tensordot(terms, shares, axes=([0, 1], [2, 3]))
        covariance = blocks.reshape(len(self.noise), -1)
        covariance[np.diag_indices_from(covariance)] += self.noise
        return np.asarray(linalg.cholesky(covariance.T, lower=True, overwrite_a=True, check_finite=False))

    def value(self, power: Array) -> float:
        """Return ln L, which is all that Powell's method asks for."""
        total = 0.0
        for terms, data in self.halves:
            factor = self.factor(terms, power)
            white = linalg.solve_triangular(factor, data.ravel(), lower=True, check_finite=False)
            total -= np.log(factor.diagonal()).sum() + white @ white / 2
        return total

    def derivatives(self, power: Array) -> tuple[Array, Array]:
        """Return the gradient of ln L and the average information."""
        gradient, information, n = np.zeros(len(power)), np.zeros((len(power),) * 2), self.count
        for terms, data in self.halves:
            lower, _ = linalg.lapack.dpotri(self.factor(terms, power), lower=True, overwrite_c=True)
            weighted = linalg.blas.dsymv(1, lower, data.ravel(), lower=True)
            spread = [
                sparse.csr_array((term, self.columns, self.starts), (n, n)) @ weighted.reshape(3, n).T
                for term in terms.reshape(-1, len(self.rows))
            ]
            by_band = np.reshape(spread, (len(terms), 5, n, 3))
            responses = np.einsum("knxy,bniy->kbxi", MIXING, by_band).reshape(len(power), -1)
            lower[np.diag_indices_from(lower)] /= 2  # then a trace is twice the sum over this triangle
            near = lower.T.reshape(3, n, 3, n)[:, self.rows, :, self.columns]
            traces = 2 * np.einsum("knxy,bnxy->kb", MIXING, np.tensordot(terms, near, axes=1))
            gradient += (responses @ weighted - traces.ravel()) / 2
            half = responses @ lower @ responses.T
            information += (half + half.T) / 2
        return gradient, information

    def fit(self, start: Array, goal: float = 0.01, limit: int = 50) -> Fit:
        """Climb until a step is under goal sigmas. One that leaves the covariance indefinite is halved."""
        power, step = start, np.zeros(len(start))
        for steps in range(1, limit):
            try:
                gradient, information = self.derivatives(power + step)
            except linalg.LinAlgError:
                step /= 2
                continue
            power, step = power + step, np.linalg.solve(information, gradient)
            if step @ gradient < goal**2:
                return Fit(power + step, np.sqrt(np.linalg.inv(information).diagonal()), steps)
        raise RuntimeError(f"the dense fit did not converge in {limit} steps")
