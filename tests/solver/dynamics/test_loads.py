"""The peak of a load over a turn."""

import numpy as np
import pytest
from pytest import approx

from cq_balance.solver.dynamics.loads import peak_of


@pytest.mark.parametrize("crest", [0, 0.001, 1, 6.28])
@pytest.mark.parametrize("orders", [(1,), (1, -1), (1, -1, 2, -2), (4, -4, 8), (-8, 8)])
def test_terms_that_line_up_at_any_angle_peak_at_the_sum_of_their_sizes(orders, crest):
    terms = np.zeros(128, complex)
    for order in orders:
        terms[order] = (2 + 1j) / order**2 * np.exp(-1j * order * crest)
    assert peak_of(terms) == approx(np.abs(terms).sum(), rel=1e-6)
