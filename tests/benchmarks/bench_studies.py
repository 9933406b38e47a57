"""The statistical tests at full size, where the test suite runs a short version of each.

python -m tests.benchmarks.bench_studies [pytest's options]

The exit status is not 0 if one fails.
"""

import os
import re
import sys
from pathlib import Path

import pytest


def main():
    os.environ["SPDECORE_FULL_STUDIES"] = "1"
    files = sorted(Path(__file__).parents[1].rglob("test_*.py"))
    studies = [str(path) for path in files if re.search(rb"\b(sized|every)\(", path.read_bytes())]
    sys.exit(pytest.main([*studies, *sys.argv[1:]]))


if __name__ == "__main__":
    main()
