"""The question that is asked, as a value.

A linear SPDE whose operator and noise share their eigenfunctions splits into independent modes,

    dx_k = −α_k x_k dt + √ε λ_k dW_k.

That is the *dynamics* (`ou.Modes`), and all of its laws are Gaussian and known in closed form. The
*event* is that ‖x‖ reaches the radius L before the horizon T. A `Model` holds both, checked once,
with the time step that resolves the event (`timestep`). `settings` declares what a user can set.
"""
