"""The app's finished drawing of some data, with no screen."""

import kdeviz


def finished(data, **settings):
    return kdeviz.Explorer(data, **settings)._model.finished


def row(drawing, number=0):
    """Of the table under the chart, by the names of its columns."""
    return dict(zip(drawing.findings.summary.header, drawing.findings.summary.rows[number], strict=True))
