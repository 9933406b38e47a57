"""The scheme that needs no gap: choose when and where the path is at the sphere, then fill in.

`scheme` chooses the sampler. `plan` explains the method and sets it up, `sampler` draws with NumPy,
and `kernel` with Numba. `stiff` has the same parts for problems whose fast modes matter.

The words that they share:

- The energy of some modes is Σ x_k², and the power of a mode is ελ².
- The head is the modes that are conditioned, and the tail is the rest.
- The tilt γ reweights the Gaussian law by exp(γ‖x‖²). That divides the mean and the variance of
  mode k by its shrink, 1 − 2γv_k.
- The lead is the one mode of a tilted draw that is redrawn, to put the energy where it is wanted.
- The dwell is the time to diffuse across the layer at the sphere in which exits happen.
"""
