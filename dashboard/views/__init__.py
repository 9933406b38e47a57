"""Viewers that depend on the state and on the controllers, and never write to them as they draw."""
