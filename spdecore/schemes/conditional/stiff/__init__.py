"""The conditional scheme where equal steps would be too many: time is refined near the sphere.

`plan` explains the method and sets it up, `sampler` draws with NumPy, and `kernel` with Numba.
"""
