"""kdeviz estimate --against: two columns at once."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kdeviz.commands import common, console
from kdeviz.errors import KdevizError
from kdeviz.joint.settings import AUTO, OF_EACH_COLUMN, PAIRINGS

if TYPE_CHECKING:
    from kdeviz.data.datasets import Dataset
    from kdeviz.joint_scene.scene import JointScene
    from kdeviz.joint_scene.study import Study

pairing_options = common.stacked(
    click.option("--against", metavar="COLUMN", help="A second column, along x: estimate the two together."),
    click.option(
        "--pairing",
        type=click.Choice(PAIRINGS),
        help="Regions of both columns, or the column given the other. By default given against a date.",
    ),
)
_FOR_ONE_COLUMN = (
    "kernel",
    "adaptive",
    "gamma",
    "positive",
    "points",
    "band",
    "baseline",
    "layout",
    "height",
    "narrow_groups",
)


def run(
    dataset: "Dataset",
    notes: list[str],
    options: Mapping[str, Any],
    flagged: Collection[str],
    output: Path | None,
    as_json: bool,
) -> None:
    """`notes` are those so far, and `flagged` names the options that were given."""
    from kdeviz.joint_scene.scene import joint_scene
    from kdeviz.joint_scene.study import study_of_table

    dataset, drawn = dataset.with_rows()
    settings, log_axes = _settings(options, flagged), (None, options["log_x"])
    study = study_of_table(dataset.table, dataset.request, options["against"], settings, options["auto"], log_axes)
    scene = joint_scene(study, options["pairing"])
    unused = [name.replace("_", "-") for name in _FOR_ONE_COLUMN if name in flagged]
    notes = [
        *notes,
        *[drawn] * bool(drawn),
        *(f"--{name} has no effect with --against." for name in unused),
        *scene.notes,
    ]
    notes += _write(scene, output, options["title"] or scene.title) if output else []
    console.note(*notes)
    if as_json:
        console.print_json(_result(study, scene) | {"notes": notes})
    else:
        _print_result(_result(study, scene))


def _print_result(result: Mapping[str, Any]) -> None:
    rows = [
        (name.replace("_", " "), result[name]) for name in ("against", "pairing", "n", "rank_correlation", "clusters")
    ]
    rows += [(f"n of {group['label']}", group["n"]) for group in result["groups"]]
    cells = [
        (name, f"{value:.3f}" if isinstance(value, float) else str(value)) for name, value in rows if value is not None
    ]
    console.print_table(("column", result["column"]), [*cells, ("summary", result["summary"])])


def _settings(options: Mapping[str, Any], flagged: Collection[str]) -> dict[str, Any]:
    """The flags of a scale, bounds or atoms are about --column, which is y."""
    if "bandwidth" in flagged and options["bandwidth"] != AUTO:
        raise KdevizError("--bandwidth is for one column. With --against, smooth more or less by --adjust.")
    settings = {name: options[name] for name in ("adjust", "debias") if name in flagged}
    return settings | {name: (AUTO, options[name]) for name in OF_EACH_COLUMN if name in flagged}


def _write(scene: "JointScene", path: Path, title: str) -> list[str]:
    if path.suffix.lower() == ".csv":
        from kdeviz.charts.joint.table import joint_csv

        path.write_text(joint_csv(scene), encoding="utf-8")
        return []
    if path.suffix.lower() == ".html":
        from kdeviz.charts.joint.chart import joint_page

        path.write_text(joint_page(scene, title), encoding="utf-8")
        return []
    from kdeviz.charts.joint.paper import save_joint_picture

    return save_joint_picture(scene, path, title)


def _result(study: "Study", scene: "JointScene") -> dict[str, Any]:
    whole, *groups = (
        {"n": series.estimate.n, "rank_correlation": series.association.spearman, "settings": series.estimate.settings}
        for series in (study.whole, *study.groups)
    )
    return {
        "column": study.sides[1].name,
        "against": study.sides[0].name,
        "pairing": scene.pairing,
        **whole,
        "clusters": scene.clusters,
        "summary": scene.sentence,
        "groups": [{"label": series.label, **group} for series, group in zip(study.groups, groups, strict=True)],
    }
