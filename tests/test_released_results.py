"""The same machine file gives the same loads, weights, parts, warnings and refusals as it did."""

import copy

import pytest

from support import EXAMPLES, pinned


@pytest.mark.slow
@pytest.mark.parametrize("path", pinned.machines(), ids=lambda path: path.stem)
def test_a_machine_gives_its_recorded_results(path):
    changes = pinned.differences(pinned.recorded(path), pinned.results(path))
    assert not changes, "\n".join(changes[:30])


def test_every_example_is_recorded():
    examples = {path.stem for path in EXAMPLES.glob("*.toml")}
    recorded = {path.stem for path in pinned.RESULTS.glob("*.json")}
    assert examples <= recorded, "run tests/support/pinned.py"
    assert recorded == {path.stem for path in pinned.machines()}


@pytest.mark.parametrize(
    ("path", "change", "noticed"),
    [
        ("solve.weights.0.mr", lambda mr: mr * (1 + 1e-5), True),
        ("solve.weights.0.mr", lambda mr: mr * (1 + 1e-8), False),
        ("solve.weights.0.mr", lambda _: float("nan"), True),
        ("solve.weights.0.angle", lambda angle: angle + 1e-3, True),
        ("solve.weights.0.angle", lambda angle: angle - 360, False),
        ("solve.weights.0.remove", int, True),
        ("solve.weights", lambda weights: weights[:1], True),
        ("solve.bending", lambda bending: bending | {"new": 1}, False),
        ("solve.bending", lambda bending: {"z": bending["z"]}, True),
        ("build.peaks.residual.couple", lambda _: 1e-9, False),
        ("build.peaks.residual.couple", lambda _: 1e-2, True),
        ("build.parts.0.measured_step.moment.angle", lambda angle: angle + 90, False),
        ("build.parts.0.dimensions.fillet", lambda size: size + 1e-5, True),
        ("build.parts.0.notes", lambda notes: [note + "." for note in notes], True),
        ("build.warnings", lambda _: ["new"], True),
    ],
)
def test_a_change_is_noticed_but_not_rounding_or_a_new_key(path, change, noticed):
    was = pinned.recorded(pinned.RESULTS / "motorcycle.toml")
    now = owner = copy.deepcopy(was)
    *way, last = (int(key) if key.isdecimal() else key for key in path.split("."))
    for key in way:
        owner = owner[key]
    owner[last] = change(owner[last])
    assert bool(pinned.differences(was, now)) == noticed
