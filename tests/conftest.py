import os

import pytest


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: runs only if ARCBEAM_SLOW_TESTS is set, as .ci/run does")


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and not os.environ.get("ARCBEAM_SLOW_TESTS"):
        pytest.skip("set ARCBEAM_SLOW_TESTS=1 to run it")
