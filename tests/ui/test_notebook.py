import json
import shutil

import kdeviz
from tests.browser import ROOT, running, until

LAB = (
    "jupyter lab --no-browser --allow-root --ip 127.0.0.1 --port $PORT --IdentityProvider.token=test "
    "--LabApp.expose_app_in_browser=True --LabApp.news_url=None --LabApp.extension_manager=readonly "
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
)


def test_example_notebook_is_live_in_jupyterlab(visit, tmp_path):
    shutil.copy(ROOT / "assets/example.ipynb", tmp_path)
    settings = tmp_path / "settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings"
    settings.parent.mkdir(parents=True)
    settings.write_text(json.dumps({"windowingMode": "none"}))
    folders = {
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        "JUPYTER_RUNTIME_DIR": "run",
    }
    eruptions = kdeviz.read("example:faithful").eruptions
    with running(
        LAB, ready="api", cwd=tmp_path, **{name: str(tmp_path / path) for name, path in folders.items()}
    ) as lab:
        visitor = visit(lab.url + "lab/tree/example.ipynb?token=test", chart=False, height=1500)
        visitor.page.set_default_timeout(90_000)
        visitor.sees("| Idle")

        def run(cell):
            visitor.page.locator(".jp-CodeCell .cm-content").nth(cell).click()
            visitor.page.keyboard.press("Control+Enter")

        run(0)
        visitor.slider.wait_for()
        d = kdeviz.kde(eruptions)
        visitor.shows(d.x, d.y)
        run(1)
        d = kdeviz.kde(eruptions, kernel="biweight")
        visitor.shows(d.x, d.y)

        until(lambda: visitor.control("h").locator("input").input_value() == f"{d.h:.4g}")
        visitor.slider.press("End")
        d = kdeviz.kde(eruptions, kernel="biweight", bandwidth="silverman", adjust=8)
        visitor.shows(d.x, d.y)
        until(lambda: visitor.control("h").locator("input").input_value() == f"{d.h:.4g}")
        run(2)
        visitor.sees(f"h = {d.h:.6f}")
        run(3)
        visitor.page.frame_locator("iframe[title=Chart]").get_by_text("95% band").wait_for()
        visitor.upload("mine.csv", b"x\n1\n2\n4\n")
        d = kdeviz.kde([1, 2, 4], kernel="biweight")
        visitor.shows(d.x, d.y)
        visitor.sees("fewer than 8")
        visitor.click("Bandwidth", "tab")
        visitor.sees("Use a rule")
        visitor.context.close()
        outside = [problem for problem in visitor.problems if problem.startswith("outside")]
        assert all(".css" in request for request in outside)  # Panel's optional style sheets, which never load here
        visitor.problems.clear()  # the rest are JupyterLab's own
