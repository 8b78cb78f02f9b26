from pytest import approx

from cq_balance.batches.worker import Job, packed, run_job
from support.machines import COUNTERWEIGHT, MRW2, crank


def test_a_singles_peak_bearing_load_falls_with_the_factor_as_the_textbook_says():
    """It is at top dead centre, where the two mains share m·r·ω²(1 + λ − factor)."""
    for factor in (0.2, 0.5):
        solution = crank("single", COUNTERWEIGHT | {"factor": factor}, nose_length=0)
        figures = run_job(Job("row", packed(solution.machine), False, False)).figures
        force = MRW2 * (1 + 0.55 * 40 / 145 / 0.5) * (1 + 40 / 145 - factor)
        assert figures["bearing_peak"] == approx(force / 2, rel=1e-3)
        assert figures["strength_loads"] == "inertia alone"
