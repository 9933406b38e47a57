"""The scheme that needs no gap: choose when and where the path is at the sphere, then fill in.

`scheme` chooses the sampler. `plan` explains the method and sets it up, `sampler` draws with NumPy,
and `kernel` with Numba. `stiff` has the same parts for problems whose fast modes matter.
"""
