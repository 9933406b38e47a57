"""A cell's seed. Saved sweeps depend on every detail here, so a change needs a new format."""

import hashlib
import json

import numpy as np

from ..arrays import Floats
from ..job import Job
from ..model.posing import equation_of, linearised

_SPECTRUM_BITS = 30
# A later option counts only away from its default, so that adding one changes no stored seed.
_FIRST_OPTIONS = ("kappa", "M", "z", "forced")


def cell_seed(job: Job, time_limit: float | None) -> int:
    """A hash of the user's seed and of what the cell means, however that was spelled.

    Values that are chosen for the user (the step, M, z, the time limit, a reaction's scheme) count
    as not given, because another version or another machine might choose differently.
    """
    model = job.model
    scheme = job.scheme
    meaning = {
        "seed": job.seed,
        "epsilon": model.epsilon,
        "horizon": model.horizon,
        "radius": model.radius,
        "exit": model.exit,
        "steps": model.asked_step and model.steps,
        "scheme": scheme.name,
        **{
            name: value
            for name, value in scheme.meaning().items()
            if name in _FIRST_OPTIONS or value != scheme.options()[name].default
        },
        "samples": job.samples,
        "tolerance": job.tolerance,
        "max_seconds": time_limit,
        "engine": job.engine,
    }
    columns = [_rounded(linearised(model).alpha), _rounded(model.dynamics.lam), model.start + 0.0]
    equation = equation_of(model)
    if equation:  # its α_k may come from differences, with few exact bits
        meaning |= {**equation.arguments(), "reaction": equation.tree}
        meaning["scheme"] = scheme.name if job.names_scheme else None
        columns = columns[1:]
    given = {name: value for name, value in meaning.items() if value is not None}
    digest = hashlib.sha256(json.dumps(given, sort_keys=True).encode())
    for values in columns:
        digest.update(values.astype("<f8").tobytes())
    return int.from_bytes(digest.digest()[:8], "big") >> 11


def _rounded(values: Floats) -> Floats:
    """The last bits of a formula's values depend on the machine's exp and pow."""
    mantissas, exponents = np.frexp(values)
    return np.ldexp(np.rint(mantissas * 2.0**_SPECTRUM_BITS), exponents - _SPECTRUM_BITS)
