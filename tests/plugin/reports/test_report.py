"""The page, as Chromium shows it."""

import cmath
import json
import math
import re
import shutil

import numpy as np
import pytest
from pytest import approx

import cq_balance as cb
from support import EXAMPLES, need
from support.built import built

pytestmark = pytest.mark.slow

HOSTILE = '</script><script>document.title="x"</script><img src=x> {{ 7*7 }} $\\frac$'
QUIET = (
    "--disable-gpu --enable-unsafe-swiftshader --disable-quic --no-first-run "
    "--disable-background-networking --disable-component-update --disable-sync"
)
V8 = cb.solve(cb.load(EXAMPLES / "v8.toml"))
CROWDED = {"name": HOSTILE, "speed": 60000, "engine.bore": None, "engine.skirt": None}
CROWDED |= {"engine.skirt_width": 30, "balancer.1.name": "<b>bold"}

# Keeps, for each set of triangles in the last frame, the uniforms that it was drawn with.
WATCH = """{
  const gl = WebGLRenderingContext.prototype, names = new Map(), now = {};
  const watch = (method, see) => {
    const real = gl[method];
    gl[method] = function (...given) {
      const result = real.apply(this, given);
      see(result, ...given);
      return result;
    };
  };
  watch("getUniformLocation", (slot, _, name) => names.set(slot, name));
  watch("uniform3fv", (_, slot, values) => (now[names.get(slot)] = [...values]));
  watch("uniform2f", (_, slot, ...values) => (now[names.get(slot)] = values));
  watch("viewport", () => (window.drawn = []));
  watch("drawArrays", (_, mode) => mode === gl.TRIANGLES && drawn.push({ ...now }));
}"""


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    need(chromium, "Chromium")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        need(False, "playwright")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=QUIET.split())
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def v8(tmp_path_factory):
    folder = tmp_path_factory.mktemp("v8")
    built(V8).export(folder)
    return folder / "report.html"


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    """A crank and discs, with hostile names and more warnings than a screen holds."""
    folder = tmp_path_factory.mktemp("crowded")
    built(cb.solve(cb.load(EXAMPLES / "compressor.toml").with_changes(CROWDED))).export(
        folder, units="inch"
    )
    return folder / "report.html"


@pytest.fixture(scope="module")
def solved_only(tmp_path_factory):
    path = tmp_path_factory.mktemp("solved") / "report.html"
    cb.write_report(cb.solve(cb.load(EXAMPLES / "rotor.toml")), path)
    return path


@pytest.fixture
def opened(browser):
    """Opens a report, and afterwards checks that it asked for nothing and raised no error."""
    pages, troubles = [], []

    def open_page(path, script="", **options):
        options = {"viewport": {"width": 390, "height": 844}, "offline": True} | options
        pages.append(page := browser.new_page(**options))
        allowed = ("data:", path.as_uri())
        page.on("request", lambda r: r.url.startswith(allowed) or troubles.append(r.url))
        page.on("console", lambda m: m.type == "error" and troubles.append(m.text))
        page.on("pageerror", lambda error: troubles.append(error))
        page.add_init_script(script)
        page.goto(path.as_uri())
        return page

    yield open_page
    for page in pages:
        page.close()
    assert troubles == []


def settle(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


@pytest.mark.parametrize(
    ("report", "answers", "later"),
    [
        (
            "v8",
            ["Lobes 1, 8", "bobweight 1795 g", "Worst bearing", "Fatigue", "No warn"],
            "198.43°",
        ),
        (
            "crowded",
            ["Lobes 1 to 8", "<b>bold-forward-1, 2", "3.9279", "ft/s", "Read all"],
            "ends 0.4724 in below",
        ),
        ("solved_only", ["3.097 kg", "G6.3 is met", "Worst bearing"], "Bearing at z = -75 mm"),
    ],
)
def test_the_first_screen_holds_the_answer(report, answers, later, opened, request):
    page = opened(request.getfixturevalue(report))
    first = page.inner_text("#answer")
    assert [text for text in answers if text not in first] == []
    assert later in page.inner_text("main") and later not in first
    for width, height in ((390, 844), (1280, 800)):
        page.set_viewport_size({"width": width, "height": height})
        picture, answer = (page.locator(s).first.bounding_box() for s in ("#answer img", "#answer"))
        assert picture["height"] > 90 and answer["y"] + answer["height"] <= height
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.eval_on_selector(".make .scroll", "e => e.scrollWidth <= e.clientWidth")
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) > 7 and min(widths) > 0


def test_users_text_stays_text_and_every_warning_is_given_in_inches(crowded, opened):
    page = opened(crowded)
    assert (page.inner_text("h1"), page.title()) == (HOSTILE, f"{HOSTILE}: balance report")
    assert page.locator("script").count() == 2
    assert page.locator("#warnings .warning").count() >= 4
    assert not re.search(r"\d (mm|kg|N|MPa|m/s)\b", page.inner_text("main"))


def test_the_v8s_page_is_small(v8):
    assert v8.stat().st_size < 4e6


def wrist_pin(cylinder, degrees):
    """The V8's slider-crank: its crankpin and its wrist pin, in mm."""
    radius, rod = 3.48 * 25.4 / 2, 5.7 * 25.4
    crank, bank = math.radians(degrees + cylinder.crank_angle), math.radians(cylinder.bank_angle)
    along = radius * math.cos(crank - bank)
    along += math.sqrt(rod**2 - (radius * math.sin(crank - bank)) ** 2)
    return cmath.rect(radius, crank), cmath.rect(along, bank)


def shaking(degrees):
    """The V8's force in N and couple in N·m, from the accelerations of its masses."""
    force = couple = 0j
    for cylinder in V8.cylinders:
        path = np.array([wrist_pin(cylinder, degrees + step) for step in (-0.05, 0, 0.05)]) / 1000
        load = -np.diff(path, 2, axis=0)[0] @ [0.4675, 0.86] * (36000 / 0.05) ** 2
        force, couple = force + load, couple + load * (cylinder.z / 1000 - 1.5 * 4.4 * 0.0254)
    return force, couple


def test_the_view_draws_each_body_and_load_where_the_slider_crank_puts_it(v8, opened):
    page = opened(v8, WATCH)
    for degrees in (37, 250):
        page.fill("[name=angle]", str(degrees))
        settle(page)
        drawn = page.evaluate("drawn")
        places, turns = ([complex(*each[key][:2]) for each in drawn] for key in ("place", "turn"))
        assert (places[0], turns[0]) == approx((0, cmath.rect(1, math.radians(degrees))), abs=1e-5)
        for n, cylinder in enumerate(V8.cylinders):
            (big, small), piston, rod = wrist_pin(cylinder, degrees), 2 * n + 1, 2 * n + 2
            assert (places[piston], places[rod]) == approx((small, big), abs=1e-3)
            assert drawn[piston]["place"][2] == drawn[rod]["place"][2] == approx(cylinder.z)
            ways = (small / abs(small), (small - big) / abs(small - big))
            assert (turns[piston], turns[rod]) == approx(ways, abs=1e-5)
        force, couple = shaking(degrees)
        for name, load in (("force", force), ("couple", couple)):
            size, way = re.findall(r"[\d.]+", page.inner_text(f"#{name}-before"))
            assert float(size) == approx(abs(load), rel=1e-3)
            assert float(way) == approx(math.degrees(cmath.phase(load)) % 360, abs=0.51)
        stems = [force, -couple, couple]  # at the middle, the front and the back
        assert turns[17:23:2] == approx([load / abs(load) for load in stems], abs=1e-3)
        assert drawn[19]["place"][2] < drawn[17]["place"][2] < drawn[21]["place"][2]
        assert float(page.inner_text("#couple-after").split()[0]) < abs(couple) / 1000


def test_a_small_force_is_enlarged_until_it_shows_and_the_page_says_how_much(v8, opened):
    page = opened(v8, WATCH)
    scene = json.loads(page.text_content("#scene"))
    settle(page)
    drawn = page.evaluate("drawn")
    force, couple = (drawn[n]["stretch"][0] + drawn[n + 1]["stretch"][0] for n in (17, 19))
    times = int(page.inner_text("#force-times").removeprefix("drawn ×"))
    real_force, real_couple = map(abs, shaking(0))
    span = np.ptp(scene["ends"]) / 1000
    assert force / couple == approx(times * real_force / (real_couple / span), rel=1e-3)
    assert 0.35 < force / couple < 1.05 and page.inner_text("#couple-times") == ""
    page.uncheck("[name=before]")
    page.wait_for_selector("#couple-times:has-text('drawn ×')")


def test_a_phones_first_screen_gives_each_unknown_beside_its_name(tmp_path, opened):
    cb.write_report(cb.solve(cb.load(EXAMPLES / "four-masses.toml")), tmp_path / "report.html")
    page = opened(tmp_path / "report.html")
    name, value = (cell.bounding_box() for cell in page.locator("tr:has-text('4.angle') td").all())
    assert name["y"] == value["y"] < 844


def test_the_view_moves_only_when_it_is_asked_to(v8, opened):
    page = opened(v8, has_touch=True)
    canvas, seen = page.locator("canvas"), []

    def changed():
        settle(page)
        seen.append(canvas.screenshot())
        return seen[-1] not in seen[:-1]

    assert changed() and not changed()
    assert not page.is_visible("#view > img")
    box = canvas.bounding_box()
    x, y = box["x"] + 100, box["y"] + 100
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 60, y + 20)
    page.mouse.up()
    assert changed()
    touch = page.context.new_cdp_session(page)
    for kind, points in (("Start", [x]), ("Move", [x + 40]), ("Move", [x + 80]), ("End", [])):
        at = [{"x": across, "y": y} for across in points]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": at})
    assert changed()
    canvas.press("ArrowLeft")
    assert changed()
    page.fill("[name=angle]", "90")
    assert changed()
    page.click("[name=play]")
    page.wait_for_selector("output:not(:text-is('θ = 90°'))")
    page.click("[name=play]")
    assert changed() and not changed()


@pytest.mark.parametrize("without", ["WebGL", "JavaScript", "a screen"])
def test_the_picture_stands_in_for_the_view(without, v8, opened):
    script = "HTMLCanvasElement.prototype.getContext = () => null" * (without == "WebGL")
    page = opened(v8, script, java_script_enabled=without != "JavaScript")
    if without == "a screen":
        assert page.is_visible("canvas")
        page.emulate_media(media="print")
        assert page.pdf(page_ranges="1").startswith(b"%PDF")
    assert page.is_visible("#view > img")
    assert not page.is_visible("canvas") and not page.is_visible("[name=play]")


def test_the_contents_lead_to_every_section(opened, v8):
    page = opened(v8)
    links = page.locator("nav a").all()
    titles = page.locator("main > section:not(#answer) > h2").all_inner_texts()
    assert [link.inner_text() for link in links] == titles and "Bearing loads" in titles
    for link in links:
        assert page.inner_text(link.get_attribute("href")).startswith(link.inner_text())
