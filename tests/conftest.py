import os
from types import SimpleNamespace

import pytest

# Before numpy loads. OpenBLAS's idle threads would spin on the core that the other worker needs.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
pytest.register_assert_rewrite("support")  # so that its asserts show their values when they fail


@pytest.fixture
def cli(capfd):
    """Run the command line in this process, catching what the CAD kernel prints too."""
    from cq_balance.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as ending:
            main([str(argument) for argument in arguments])
        out, err = capfd.readouterr()
        return SimpleNamespace(status=ending.value.code, out=out, err=err)

    return run
