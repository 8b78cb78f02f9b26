from itertools import combinations

import pytest

import cq_balance as cb
from cq_balance import plots
from cq_balance.reports.charts import joined
from support import EXAMPLES
from support.machines import COUNTERWEIGHT, solved

SOLUTIONS = {n: cb.solve(cb.load(EXAMPLES / f"{n}.toml")) for n in ("v8", "compressor", "rotor")}
SOLUTIONS |= {name: solved(name, COUNTERWEIGHT) for name in ("inline-5", "v12", "radial-2x9")}


def names_in(label):
    for run in label.split(","):
        first, _, last = run.partition("–")
        letter = first.rstrip("0123456789")
        start = int(first.removeprefix(letter))
        yield from (f"{letter}{n}" for n in range(start, int(last or start) + 1))


@pytest.mark.parametrize("solution", SOLUTIONS.values(), ids=SOLUTIONS)
@pytest.mark.parametrize("view", ["end_view", "side_view"])
def test_every_part_is_named_once_and_no_labels_overlap(view, solution):
    figure = getattr(plots, view)(solution)
    figure.draw_without_rendering()
    texts = [text for text in figure.axes[0].texts if text.get_text()]
    for a, b in combinations(texts, 2):
        assert not a.get_window_extent().overlaps(b.get_window_extent()), (a, b)
    shown = [name for t in texts if "°" not in t.get_text() for name in names_in(t.get_text())]
    parts = {"": solution.cylinders, "m": solution.machine.masses, "W": solution.weights}
    wanted = [f"{letter}{n + 1}" for letter, some in parts.items() for n in range(len(some))]
    assert sorted(shown) == sorted(wanted)


def test_only_names_that_follow_on_become_a_range():
    assert joined(["3", "4", "9", "10", "11", "W12", "W13", "W14"]) == "3,4,9–11,W12–14"
