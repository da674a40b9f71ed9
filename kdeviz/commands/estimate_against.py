"""kdeviz estimate --against: two columns at once."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import click

from kdeviz.charts.paired_csv import joint_csv
from kdeviz.commands import common, console
from kdeviz.errors import KdevizError
from kdeviz.estimation.parameters import Affects, names_of
from kdeviz.estimation.settings import SETTING_NAMES
from kdeviz.joint.settings import AUTO, JOINT_SETTING_NAMES, OF_EACH_COLUMN, PAIRINGS, Outlines
from kdeviz.pipeline.settings import Snapshot, affecting
from kdeviz.pipeline.sources import Source
from kdeviz.pipeline.two_columns import paired_picture, two_columns
from kdeviz.scene.options import Display
from kdeviz.scene.two_columns.pairing import Pairing

pairing_options = common.stacked(
    click.option("--against", metavar="COLUMN", help="A second column, along x: estimate the two together."),
    click.option(
        "--pairing",
        type=click.Choice(PAIRINGS),
        help="Regions of both columns, or the column given the other. By default given against a date.",
    ),
    common.setting_option("regions", Outlines),
)
_FOR_ONE_COLUMN = [  # the flags that two columns do not follow
    name
    for name in (*SETTING_NAMES, *(name for name in names_of(Display) if Display.param[name].has_flag))
    if name not in (*JOINT_SETTING_NAMES, "log_x", *affecting(Affects.TWO_COLUMNS_TAB))
] + ["facet"]


def run(
    source: Source, values: Snapshot, given: Collection[str], notes: list[str], output: Path | None, as_json: bool
) -> None:
    """`notes` are those so far."""
    log_axes = None, values["log_x"] if "log_x" in given else None
    found = two_columns(source, values, values["auto"], log_axes, _settings(values, given))
    unused = [f"--{name.replace('_', '-')} has no effect with --against." for name in _FOR_ONE_COLUMN if name in given]
    notes = [*source.notes(values["missing"]), *notes, *unused, *found.notes]
    notes += _write(found, output, source, values) if output else []
    console.note(*notes)
    if as_json:
        console.print_json(_result(found) | {"notes": notes})
    else:
        _print_result(_result(found))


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


def _write(found: Pairing, path: Path, source: Source, values: Snapshot) -> list[str]:
    from kdeviz.pipeline.report.page import page_of_two_columns

    if (suffix := path.suffix.lower()) not in (".csv", ".html"):
        return common.save_picture(paired_picture(found, values), path)
    path.write_text(
        joint_csv(found) if suffix == ".csv" else page_of_two_columns(found, source, values), encoding="utf-8"
    )
    return []


def _result(found: Pairing) -> dict[str, Any]:
    study = found.study
    whole, *groups = (
        {"n": series.estimate.n, "rank_correlation": series.association.spearman, "settings": series.estimate.settings}
        for series in (study.whole, *study.groups)
    )
    return {
        "column": study.sides[1].name,
        "against": study.sides[0].name,
        "pairing": found.pairing,
        **whole,
        "clusters": found.clusters,
        "summary": found.sentence,
        "groups": [{"label": series.label, **group} for series, group in zip(study.groups, groups, strict=True)],
    }
