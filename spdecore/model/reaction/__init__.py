"""A reaction in a ball. Its laws are not Gaussian, and an exit costs the height of a barrier.

The `landscape` follows the `floor` of the valley that leads out along one mode. Along it the
problem has one dimension, so its `backward` equation can be solved. From those come the time step
(`timestep`), the windows of a long horizon (`settling`, `horizon`), and the choice between profile
and splitting (`rivals`). `narrow` looks for what lies between the valley's nodes. `model` puts them
together.
"""
