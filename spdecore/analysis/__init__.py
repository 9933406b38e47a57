"""What can be said with no sampling: the gap, reference values and the published tables."""
