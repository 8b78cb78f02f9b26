"""Render scripts in the real CQ-editor, with its default settings. It needs a display.

    xvfb-run -a python tests/support/editor.py [--screenshot FOLDER] SCRIPT...

It prints a line of JSON for each render.
"""

import json
import os
import sys
import time
import traceback
from pathlib import Path


def main(scripts, screenshots=None):
    from PyQt5.QtWidgets import QApplication

    application = QApplication(["cq-editor"])
    from cq_editor.main_window import MainWindow

    window, shown, errors = MainWindow(), [], []
    window.show()
    debugger, log = window.components["debugger"], window.components["log"]
    debugger.sigRendered.connect(lambda objects: shown.extend(objects))
    debugger.sigTraceback.connect(
        lambda info, _: info and errors.extend(traceback.format_exception(*info))
    )
    for script in scripts:
        window.components["editor"].load_from_file(script)
        for _ in range(3):
            shown.clear(), errors.clear(), log.clear()
            start = time.perf_counter()
            debugger.render()
            seconds = time.perf_counter() - start
            application.processEvents()
            record = {
                "script": Path(script).name,
                "shown": shown,
                "errors": errors,
                "seconds": seconds,
            }
            print(json.dumps(record | {"log": log.toPlainText()}), file=sys.__stdout__, flush=True)
        if screenshots:
            window.resize(1280, 1000)
            application.processEvents()
            window.components["viewer"].fit()
            application.processEvents()
            application.primaryScreen().grabWindow(0).save(f"{screenshots}/{Path(script).stem}.png")
    os._exit(0)  # closing the window would ask questions and save settings


if __name__ == "__main__":
    main(sys.argv[3:], sys.argv[2]) if sys.argv[1] == "--screenshot" else main(sys.argv[1:])
