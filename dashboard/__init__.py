"""The spdecore dashboard. It holds no mathematics."""
