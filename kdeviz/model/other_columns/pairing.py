"""From data and a snapshot of the settings to the picture of two columns. Safe to run on any thread."""

from dataclasses import replace

from kdeviz.errors import KdevizError
from kdeviz.estimation.caching import remembered
from kdeviz.joint_scene.columns import MOST_GROUPS
from kdeviz.joint_scene.scene import JointScene, joint_scene
from kdeviz.joint_scene.study import LogAxes, Study, study_of_table
from kdeviz.model.sources import Source
from kdeviz.model.state import Snapshot

MOST_STUDIES = 2  # that are kept with a dataset


def paired_scene(source: Source, values: Snapshot, auto: bool = True, log_axes: LogAxes = (None, None)) -> JointScene:
    """Only the first for a pair of columns reads their rows. Groups have the colours that they have in one column."""
    of_all_rows = source.dataset(values.request)
    dataset, remark = of_all_rows.with_rows()
    if (table := dataset.table) is None:
        raise KdevizError("These data are one prepared sample, and have no second column. Give a table.")

    def study() -> Study:
        return study_of_table(table, dataset.request, values["against"], auto=auto, log_axes=log_axes)

    found = remembered(of_all_rows, "studies", (values["against"], auto, log_axes), study, MOST_STUDIES)
    scene = joint_scene(found, values["pairing"], values["smoothing"])
    scene = replace(scene, notes=(remark, *scene.notes)) if remark else scene
    places = {series.label: series.colour for series in of_all_rows.series}
    colours = [places.get(label) for label in scene.series]
    known = [colour for colour in colours if colour is not None]
    return replace(scene, colours=_all_different(known)) if len(known) == len(colours) else scene


def _all_different(wanted: list[int]) -> tuple[int, ...]:
    """Past the end of the palette colours repeat, and regions have no dashes to tell them apart. So of two groups that
    want one colour, the second gets one that is unused.
    """
    places = [place % MOST_GROUPS for place in wanted]
    unused = (place for place in range(MOST_GROUPS) if place not in places)
    return tuple(next(unused) if place in places[:number] else place for number, place in enumerate(places))
