"""Numbers for plots: sample paths, fields and curves. Nothing here draws."""
