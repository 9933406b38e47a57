"""What can be said with no sampling.

As ε → 0, θ falls like exp(−S/ε), where S is the cost of the cheapest path to the sphere. Each mode
offers one such path (`costs`). Pushing mode 1 is efficient only if every other is dearer by a
margin, the spectral gap (`gap`, `boundary`, `verdict`). For tied modes θ is known exactly, and with
a gap nearly so (`exact`, `sharp`, `reference`). Those values and the paper's tables
(`sweeps.published`) check the samplers. The true error of a push comes from its `moments`.
"""
