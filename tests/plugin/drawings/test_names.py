"""A user's name is text on the sheet, whatever is in it."""

import pytest

import cq_balance as cb
from support import sheets


def exported(name, folder):
    weight = cb.Counterweight(name=name)
    machine = cb.Machine(name=name, speed=1000, masses=[cb.Mass(mr=12)], balancers=[weight])
    files = cb.build(cb.solve(machine)).export(folder, report=False, drawings=True)["parts"][0]
    return folder / files["drawing"]["pdf"], folder / files["drawing"]["dxf"]


@pytest.mark.parametrize(
    "name", [r"%%c $x^2$ \P{\U+0041} (a\)", "Коленвал Ωμέγα Żółć", "曲轴 クランク 크랭크"]
)
def test_a_name_can_be_read_back_from_both_files(name, tmp_path):
    pdf, dxf = exported(name, tmp_path)
    assert name.replace(" ", "") in sheets.words_of(pdf).replace(" ", "")
    assert sheets.pdf_clashes(pdf) == []
    texts = [text.plain_text() for text in sheets.model_space(dxf).query("TEXT")]
    assert name in [text.replace("\u200c", "") for text in texts]
    assert rb"\U+" not in dxf.read_bytes()


def test_a_very_long_name_keeps_its_two_ends_and_stays_in_its_box(tmp_path):
    pdf, _ = exported("Start" + "W" * 190 + "End", tmp_path)
    assert sheets.pdf_clashes(pdf) == []
    assert all(text in sheets.words_of(pdf) for text in ("StartWW", "…", "WWEnd"))
