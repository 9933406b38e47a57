"""The settings as typed keywords, for editors. `make generate` writes this file."""

from collections.abc import Sequence
from os import PathLike
from typing import TypedDict

from .model.problem import Function, Let, Values


class ProblemKeywords(TypedDict, total=False):
    """The settings that describe a problem."""

    preset: str | None
    """Preset. A whole problem to start from. Other settings override it. One of: paper, paper-
    tied, paper-narrow, interval, rectangle, box, fractional, mass, power-noise, smooth-noise,
    conservative, weak-gap, no-gap, reopening, double-well, allen-cahn-short, allen-cahn-long,
    hardening, runaway.
    """
    spectrum: str | PathLike[str] | None
    """Spectrum file. A table with the decay rates, and perhaps the noise strengths."""
    alpha: Values | None
    """Decay rates αₖ. How fast each mode decays: a formula in k, a list, or both, as in 1, 2,
    k^2. Default: k^2.
    """
    lam: Values | None
    """Noise strengths λₖ. How much noise each mode gets: a number, a formula in k, a list, or
    both. With an equation, a formula may use the wave number q. Default: 1.
    """
    modes: int | str | None
    """Modes N. How many modes are kept. By default the length of a list, or else 100."""
    epsilon: float | str | None
    """Noise level ε. The smaller the noise, the rarer the exit. Default: 0.04."""
    horizon: float | str | None
    """Horizon T. An exit counts if it comes before this time. Default: 8."""
    radius: float | str | None
    """Radius L. A path exits when its norm reaches this. Default: 1."""
    start: Values | None
    """Start x(0). The starting point, inside the ball, as a list that is padded with zeros.
    Default: 0.
    """
    exit: str | None
    """Exit rule. Whether exits between the time steps count. In the paper they do not. One of:
    continuous, grid. Default: continuous.
    """
    step: float | str | None
    """Time step h. Chosen for you when absent, and shortened so that it divides the horizon."""
    reaction: Function | None
    """Reaction f(u). A formula in u, such as u - u^3. The decay rates then follow from the
    equation. Default: 0.
    """
    rest: float | str | None
    """Rest state u₀. A stable zero of the reaction, or a guess at one. The ball is centred on it.
    Default: 0.
    """
    diffusion: float | str | None
    """Diffusion D. The factor of the second derivative in space. Default: 1."""
    length: float | str | None
    """Length ℓ. The length of the interval. Default: pi."""
    ends: str | None
    """Boundary conditions. What holds at the two ends of the interval. One of: dirichlet,
    neumann, periodic. Default: dirichlet.
    """
    let: Let | None
    """Named numbers. Values for names in any formula, as in a=0.3. Repeat it, or write
    a=0.3,b=2.
    """


class Keywords(ProblemKeywords, total=False):
    """All the settings: the problem, the scheme, the stops and the run."""

    scheme: str | None
    """Scheme. How the paths are drawn. For a nonlinear reaction, one that suits it is chosen, and
    for a push or a subsolution, custom. One of: standard, unmollified, scheme1, scheme2,
    conditional, profile, splitting, custom. Default: conditional.
    """
    push: Function | None
    """Push u₁. Your own push: a formula in x (mode 1) and t, such as 2x tanh(8x^2). The drift
    gains λ₁u₁. It may use alpha, lam, epsilon, T and L.
    """
    subsolution: str | Sequence[str] | None
    """Subsolution Fᵢ. In place of a push: formulas in x and t, between semicolons. With U their
    soft minimum, u₁ = −λ₁ ∂U/∂x.
    """
    kappa: float | str | None
    """Quiet zone κ. The push fades out where x₁² is below ε^κ: a larger κ pushes sooner. Default:
    0.6.
    """
    M: float | str | None
    """Sharpness M. How sharply Scheme 1 aims at its target. By default ε^(-κ)."""
    z: float | str | None
    """Target z. The point that Scheme 1 aims at. By default the radius."""
    delta: float | str | None
    """Softness δ. The δ of the soft minimum: the larger, the more gently the push sets in. By
    default 2ε.
    """
    forced: int | str | None
    """Modes pushed m. How many of the first modes are pushed, or all. Default: 1."""
    samples: int | str | None
    """Paths K. Stop after exactly this many paths."""
    tolerance: float | str | None
    """Target error. Stop at this relative standard error: 0.01 is 1%, the default with no other
    stop.
    """
    max_seconds: float | str | None
    """Time limit. Stop after this many seconds: 120 unless a number of paths is given."""
    seed: int | str | None
    """Seed. The same seed gives the same numbers. Default: 1."""
    workers: int | str | None
    """Workers. How many threads compute: by default one for each core. The result is the same."""
    engine: str | None
    """Engine. numba is fast and the default; numpy is the readable one that it must match. One
    of: numba, numpy.
    """
