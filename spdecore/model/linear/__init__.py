"""Independent modes in a ball: the paper's problem, where every law is Gaussian.

So the step that resolves an exit (`timestep`), and the time after which exits come at a constant
rate (`settling`), are known with no sampling.
"""
