"""A real JupyterLab, and a person who works in it."""

import json
from contextlib import contextmanager

from tests.browser import running, until

COMMAND = (
    "jupyter lab --no-browser --allow-root --ip 127.0.0.1 --port $PORT --IdentityProvider.token=test "
    "--LabApp.expose_app_in_browser=True --LabApp.news_url=None --LabApp.extension_manager=readonly "
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
)


@contextmanager
def jupyterlab(folder):
    """Serves the notebooks in a folder, which also takes its settings. Yields the address."""
    settings = folder / "settings/@jupyterlab/apputils-extension/notification.jupyterlab-settings"
    settings.parent.mkdir(parents=True, exist_ok=True)
    settings.write_text(json.dumps({"fetchNews": "false"}))
    homes = {"JUPYTERLAB_SETTINGS_DIR": "settings", "JUPYTERLAB_WORKSPACES_DIR": "spaces", "JUPYTER_RUNTIME_DIR": "run"}
    homes |= {"JUPYTER_DATA_DIR": "data", "IPYTHONDIR": "ipython"}
    with running(COMMAND, "api", cwd=folder, **{name: str(folder / path) for name, path in homes.items()}) as lab:
        yield lab.url


def write_notebook(path, *sources):
    blank = {"cell_type": "code", "metadata": {}, "execution_count": None, "outputs": []}
    cells = [blank | {"id": f"cell-{number}", "source": source} for number, source in enumerate(sources)]
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    path.write_text(
        json.dumps({"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5})
    )
    return path


class Notebook:
    """An open notebook. `visitor` is the person at it."""

    def __init__(self, visit, url, path, height=1500):
        self.path = path
        self.visitor = visit(f"{url}doc/workspaces/{path.stem}/tree/{path.name}?token=test", chart=False, height=height)
        self.page = self.visitor.page
        self.page.set_default_timeout(90_000)
        self.wait_for_kernel()

    def wait_for_kernel(self):
        self.visitor.sees("| Idle")

    def command(self, name):
        self.page.evaluate("name => jupyterapp.commands.execute(name).then(() => {})", name)

    def run(self, cell):
        self.page.locator(".jp-CodeCell .cm-content").nth(cell).click()
        self.command("notebook:run-cell")

    def run_all(self):
        self.command("notebook:run-all-cells")

    def save(self):
        """Returns the size of the file."""
        before = self.path.stat().st_mtime_ns
        self.command("docmanager:save")
        until(lambda: self.path.stat().st_mtime_ns != before)
        return self.path.stat().st_size

    def close(self, linked=False):
        """Stop the kernel. No cell may have failed, and only linked scripts may have been fetched."""
        assert self.page.locator("[data-mime-type='application/vnd.jupyter.stderr']").all_inner_texts() == []
        assert self.page.get_by_text("Traceback").all_inner_texts() == []
        problems = [text for text in self.visitor.problems if not (linked and text.startswith("outside request"))]
        self.page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
        self.visitor.context.close()
        self.visitor.problems[:] = problems
