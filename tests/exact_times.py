"""Mean exit times from the backward equation, by quadrature. They share no code with spdecore."""

import math

from scipy.integrate import quad
from scipy.special import gammainc, gammaln


def log_mean_time(modes, epsilon, start=0.0, radius=1.0):
    """For tied modes with α = λ = 1. In u = ‖x‖²/ε the inner integral is a gamma function."""
    top, half = radius**2 / epsilon, modes / 2

    def integrand(u):
        return math.exp(u - top - half * math.log(u) + gammaln(half)) * gammainc(half, u) / 2

    return top + math.log(quad(integrand, max(start**2 / epsilon, top - 100), top)[0])


def rate_beside_a_slow_mode(epsilon, variance):
    """One mode with α = λ = 1 exits at the radius that a far slower one leaves it."""

    def integrand(y):
        log_time = log_mean_time(1, epsilon, radius=math.sqrt(1 - y * y))
        return 2 * math.exp(-y * y / (2 * variance) - log_time) / math.sqrt(2 * math.pi * variance)

    return quad(integrand, 0, 0.85, epsabs=0, epsrel=1e-4)[0]
