"""Take docs/images/report.png, the first screen of the V8's report: python docs/make_screenshot.py

It needs playwright, and Chromium on the path.
"""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import cq_balance as cb

DOCS = Path(__file__).parent

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        cb.build(cb.solve(cb.load(DOCS.parent / "examples" / "v8.toml"))).export(folder)
        chromium = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1280, "height": 800}, offline=True)
        page.goto(Path(folder, "report.html").as_uri())
        answer = page.locator("#answer").bounding_box()
        png = page.screenshot(clip={"x": 0, "y": 0, "width": 1280, "height": answer["height"] + 8})
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.save(DOCS / "images" / "report.png", optimize=True)
