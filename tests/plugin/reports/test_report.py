import io
import shutil

import numpy as np
import pytest
from pytest import approx

import cq_balance as cb
from cq_balance import plots
from support import EXAMPLES, need
from support.machines import COUNTERWEIGHT, MRW2, solved

HOSTILE = '<script>document.title="x"</script><img src=x> {{ 7*7 }} $\\frac$'
QUIET = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    need(chromium, "Chromium")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        need(False, "playwright")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET.split())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "answer", "section", "built"),
    [
        ("motorcycle", "Add 4 kg·mm (200 g at 20 mm) at 180°", "Least clearance", True),
        ("v8", "198.43°", "Bobweight card", False),
        ("rotor", "3.0968 kg", "Bearing at z = -75 mm", True),
        ("locomotive", "105.34 kg", "Hammer blow", False),
    ],
)
def test_the_page_opens_with_the_answer_works_offline_and_fits_a_phone(
    name, answer, section, built, browser, tmp_path
):
    machine = cb.load(EXAMPLES / f"{name}.toml").with_changes(
        {"name": HOSTILE, "balancer.1.name": HOSTILE}
    )
    if built:
        cb.build(cb.solve(machine)).export(tmp_path)
    else:
        cb.write_report(cb.solve(machine), tmp_path / "report.html")
    page, fetched = browser.new_page(viewport={"width": 375, "height": 700}, offline=True), []
    page.on("request", lambda request: fetched.append(request.url))
    page.goto((tmp_path / "report.html").as_uri())
    assert [url for url in fetched if not url.startswith("data:")] == [page.url]
    assert (page.inner_text("h1"), page.locator("script").count()) == (HOSTILE, 0)
    assert answer in page.inner_text("main section >> nth=0")
    assert section in page.inner_text("main")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) > 7 and min(widths) > 0
    assert page.pdf().startswith(b"%PDF")


@pytest.mark.parametrize("name", plots.__all__)
def test_each_plot_is_a_figure_that_draws(name):
    file = io.BytesIO()
    getattr(plots, name)(solved("twin-270", COUNTERWEIGHT)).savefig(file, format="png")
    assert file.getvalue().startswith(b"\x89PNG")


def test_the_factor_plot_follows_the_textbook_and_marks_the_chosen_one():
    solution = solved("single", COUNTERWEIGHT | {"factor": 0.6}, tables={"kinematics": "two-term"})
    curve, *_, chosen = plots.against_factor(solution).axes[0].lines
    theta = np.linspace(0, 2 * np.pi, 3601)
    for factor, peak in [*curve.get_xydata()[::10], *chosen.get_xydata()]:
        force = np.cos(theta) + np.cos(2 * theta) / 4 - factor * np.exp(1j * theta)
        assert peak == approx(MRW2 * np.abs(force).max(), rel=1e-5)
    assert chosen.get_xdata() == [0.6]


def test_a_polygon_names_its_closing_vector():
    (legend,) = plots.polygon(solved("twin-270"), "1").legends
    assert legend.get_texts()[0].get_text() == "closing vector: 28.284 kg·mm at 135°"
