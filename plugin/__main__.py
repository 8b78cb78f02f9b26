"""The `cq-balance` program. It takes charge of Ctrl-C before it imports anything slow."""

import os

from .interrupts import exiting_on_ctrl_c


def main() -> None:
    with exiting_on_ctrl_c():
        # The matrices are small, and OpenBLAS's idle threads spin on cores that workers need.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        import numpy  # noqa: F401  (first, for the reason given in __init__)

        from .cli import main as run

        run()


if __name__ == "__main__":
    main()
