"""From batches to a result: running statistics, stopping rules, and the threads."""
