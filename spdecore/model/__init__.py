"""What is asked: the settings, the problem, and the time step."""
