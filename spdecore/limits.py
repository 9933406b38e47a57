"""The sizes past which input is refused, so that time and memory stay bounded."""

MAX_MODES = 100_000
MAX_COUPLED = 512
"""The most modes of a nonlinear equation, whose cost grows like their square."""
MAX_STEPS = 1_000_000
MAX_CELLS = 100_000
MAX_FORMULA = 200
MAX_SUBSOLUTION = 600
MAX_PIECES = 8
MAX_NAMED_NUMBERS = 20
MAX_FILE_BYTES = 10_000_000

# Squares and ratios of numbers in this range stay far from overflow.
SMALLEST = 1e-30
LARGEST = 1e30
