"""What designing a scheme takes, beside `assess`.

`starters` has the formulas to begin from. `rating` gives a push's true error at once and then in
full, and the run that should agree with it. `tuning` finds the best values of its numbers.
"""
