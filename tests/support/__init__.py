"""What the tests and benchmarks share."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
CASES = ROOT / "tests" / "cases"


def need(present, what):
    """Skip a test whose tool is not installed; but in CI, which installs them all, fail."""
    if not present:
        (pytest.fail if os.environ.get("CQ_BALANCE_ALL_TESTS") else pytest.skip)(f"needs {what}")
