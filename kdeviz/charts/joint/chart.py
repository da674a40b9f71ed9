"""A scene of two columns as a `Chart`, which shows itself in a notebook, saves, and takes further layers."""

from bokeh.models import LegendItem

from kdeviz.charts.chart import Chart
from kdeviz.charts.joint.figure import JointFigure
from kdeviz.charts.style import offline_page, plain
from kdeviz.joint_scene.scene import JointScene


class JointChart(Chart):
    def __init__(self, scene: JointScene) -> None:
        super().__init__(scene.title, scene.subtitle, scene.sides[0].label, scene.sides[1].label)
        self._joint_scene = scene

    def _page(self) -> str:
        figure, (across, up) = JointFigure(self._joint_scene), self._joint_scene.sides
        plot = figure.plot
        figure.title.text, figure.subtitle.text = plain(str(self.title)), plain(str(self.subtitle))
        plot.xaxis.axis_label, plot.yaxis.axis_label = plain(str(self.x_label)), plain(str(self.y_label))
        for layer in self._layers:
            x, y = across.axis.place(layer.data["x"]), up.axis.place(layer.data["y"])
            renderer = getattr(plot, layer.glyph)(x, y, name=layer.name, **layer.style)
            if layer.name:
                figure.legend.items.append(LegendItem(label={"value": layer.name}, renderers=[renderer]))
        figure.legend.visible = bool(self.legend)
        return offline_page(plot, str(self.title))


def joint_page(scene: JointScene, title: str | None) -> str:
    """A page that needs no server. With no title, it has the scene's own."""
    chart = JointChart(scene)
    chart.title = title or chart.title
    return chart._page()
