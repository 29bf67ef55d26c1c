import os

import pytest


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: runs only if ARCBEAM_SLOW_TESTS is set, as .ci/run does")
    config.addinivalue_line("markers", "paraview: needs pvpython, and runs only if ARCBEAM_PARAVIEW_TESTS is set")


def pytest_runtest_setup(item):
    if item.get_closest_marker("paraview") and not os.environ.get("ARCBEAM_PARAVIEW_TESTS"):
        pytest.skip("install python3-paraview and set ARCBEAM_PARAVIEW_TESTS=1 to run it")
    if item.get_closest_marker("slow") and not os.environ.get("ARCBEAM_SLOW_TESTS"):
        pytest.skip("set ARCBEAM_SLOW_TESTS=1 to run it")
