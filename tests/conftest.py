import gc
import os

# The tests run side by side, and a waiting BLAS thread keeps its core busy.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_finish():
    """Otherwise every full collection walks all that the tests have imported."""
    gc.freeze()
    gc.set_threshold(50_000, 10, 100)
