"""The commands and code in the manual run as printed.

A `toml` block is saved under the name in its first line, an `sh` block runs in bash, and a `python`
block runs as a script. `console` blocks install things or start programs, and are not run.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cq_balance.batches.rows import known_keys
from cq_balance.solver.quantities.materials import MATERIALS
from support import EXAMPLES, ROOT, need

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(toml|sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(text_of(p))], ids=lambda p: p.name
)
def test_a_pages_commands_and_code_run(page, tmp_path, monkeypatch):
    need(shutil.which("bash"), "bash")
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    script = {"__name__": "__main__", "show_object": lambda shape, name: None, "log": print}
    for kind, code in BLOCK.findall(text_of(page)):
        if kind == "toml":
            with Path(re.match(r"# ([\w.-]+)", code)[1]).open("a", encoding="utf-8") as file:
                file.write(code)
        elif kind == "sh":
            done = subprocess.run(["bash", "-e", "-c", code], capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
        else:
            exec(code, script)


def anchors_of(page):
    """As GitHub makes them from the headings."""
    prose = re.sub(r"^```.*?^```", "", text_of(page), flags=re.MULTILINE | re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for link in re.findall(r"\]\((?!https:)([^)]+)", text_of(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors_of(target), link


def test_the_readme_shows_the_fitted_counterweight_as_the_example_has_it():
    code = text_of(EXAMPLES / "own_counterweight.py").split('"""')[2].lstrip()
    assert code in text_of(ROOT / "README.md")


def test_the_machine_file_page_has_every_key_and_material():
    text = text_of(ROOT / "docs" / "machine-file.md")
    assert [key for key in known_keys() if f"`{key.split('.')[-1]}`" not in text] == []
    for name, density in MATERIALS.items():
        assert re.search(rf"`{name}`[^|]*\| {density:,.0f} ", text), name
