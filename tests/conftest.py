import gc


def pytest_collection_finish():
    """Otherwise every full collection walks all that the tests have imported."""
    gc.freeze()
    gc.set_threshold(50_000, 10, 100)
