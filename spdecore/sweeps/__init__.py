"""Many estimates as one job: their plan, their file, and the threads or cluster that run them."""
