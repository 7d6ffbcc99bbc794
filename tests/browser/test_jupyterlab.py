"""The explorers in a real JupyterLab on loopback."""

import json
import os
import secrets
import subprocess
import sys
import time

import nbformat
import pytest
from playwright.sync_api import expect

from tamlib import explorers

PATIENCE_MS = 90_000
CELLS = [
    "from tamlib import explorers\nshown = explorers.one_threshold()\nshown",
    "shown",
    "explorers.society()",
]


@pytest.fixture
def lab(browser, tmp_path):
    """The address of a notebook in a server that has its own settings and picks its own port."""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in CELLS])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "sliders.ipynb")
    folders = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    token = secrets.token_hex()
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"),
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=None",  # these three would call other hosts
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    environment = os.environ | folders | {"JUPYTER_TOKEN": token, "TAMLIB_BOOK": ""}
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as server:
        try:
            deadline = time.monotonic() + PATIENCE_MS / 1000
            while not (started := list(tmp_path.glob("RUNTIME/jpserver-*-open.html"))):
                assert server.poll() is None and time.monotonic() < deadline, "JupyterLab did not start"
                time.sleep(0.1)
            info = json.loads(
                (started[0].parent / started[0].name.replace("-open.html", ".json")).read_text()
            )
            yield f"{info['url']}lab/tree/sliders.ipynb?token={token}"
        finally:
            server.terminate()


def test_sliders_presets_and_play_work_in_jupyterlab(browser, lab):
    with browser.new_context(viewport={"width": 1400, "height": 2400}) as context:
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        page.set_default_timeout(PATIENCE_MS)
        page.goto(lab)
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
        )
        page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells') }")
        first, second, society = (page.locator(".jp-OutputArea-output").nth(i) for i in range(3))

        def shows(output, text):
            expect(output).to_contain_text(text, timeout=PATIENCE_MS)

        def pictures(output):
            return output.locator("img").evaluate_all("images => images.map(image => image.src)")

        one = explorers.one_threshold()
        shows(society, explorers.society().status())
        before, untouched = pictures(first), pictures(second)
        assert len(before) == 3

        first.locator(".noUi-handle").nth(0).press("ArrowRight")
        shows(first, one.status(p=0.21))
        assert not set(pictures(first)) & set(before)
        first.locator(".noUi-handle").nth(1).press("ArrowLeft")
        shows(first, one.status(p=0.21, r=0.55))
        first.get_by_role("button", name="Pinned at r").click()
        shows(first, one.status(p=0.8, r=0.6))
        shows(second, one.status())
        assert pictures(second) == untouched

        society.locator(".noUi-handle").nth(1).press("ArrowLeft")
        shows(society, "After 39 MCS")
        society.locator(".widget-play button").first.click()
        expect(society).not_to_contain_text("After 39 MCS", timeout=PATIENCE_MS)
        assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
        assert errors == []
