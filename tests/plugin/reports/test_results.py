"""The topics, and what is gathered from them."""

import importlib
import json
import pkgutil
import re
from dataclasses import replace

import pytest

import cq_balance as cb
from cq_balance import second_process
from cq_balance.reports import page, results, topics
from cq_balance.reports.display import Units
from cq_balance.reports.topic import Results
from support import EXAMPLES
from support.built import built, proved
from support.machines import crank


def test_every_topic_is_listed_once():
    modules = [name for _, name, _ in pkgutil.iter_modules(topics.__path__)]
    own = [importlib.import_module(f"{topics.__name__}.{name}").TOPIC for name in modules]
    assert sorted(map(id, own)) == sorted(map(id, results.TOPICS))


@pytest.mark.slow
def test_sections_from_a_second_process_are_those_drawn_here_and_leave_nothing_to_do(monkeypatch):
    found, units = replace(built(crank("inline-3"))._results, built=None), Units("inch")
    expected = page.sections_of(found, units)
    monkeypatch.setattr(second_process, "cores", lambda: 2)
    with second_process.second_process():
        page.begin_sections(Results(found.solution), units)
        monkeypatch.setattr("matplotlib.figure.Figure.savefig", None)
        assert page.sections_of(found, units) == expected
    assert [section.title for section in expected].count("Bearing loads") == 1


def test_json_has_no_noise_in_its_last_digits(cli, tmp_path):
    (rotor := tmp_path / "rotor.toml").write_text(
        "speed = 100\n[[mass]]\nmass = 0.1\nradius = 3\n[[balancer]]\ntype = 'counterweight'"
    )
    assert 0.1 * 3 != 0.3
    assert json.loads(cli("solve", rotor, "--json").out)["weights"][0]["mr"] == 0.3

    folder = proved(cb.solve(cb.load(EXAMPLES / "v8.toml")))
    texts = [
        (folder / "manifest.json").read_text(),
        cli("solve", EXAMPLES / "diesel.toml", "--json", "--angle", "30").out,
        cli("search", EXAMPLES / "two-stroke-seven.toml", "--json").out,
        cli("inspect", EXAMPLES / "trial-runs.toml", "--json").out,
    ]
    for text in texts:
        numbers = []
        json.loads(text, parse_float=numbers.append)
        digits = (re.sub(r"e.*|\D", "", number).strip("0") for number in numbers)
        assert max(map(len, digits)) == 12
