"""kdeviz estimate."""

import importlib.util
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kdeviz.api import Density
from kdeviz.commands import common
from kdeviz.errors import KdevizError
from kdeviz.estimation.bands import METHODS, Band
from kdeviz.estimation.samples.observations import WEIGHT_KINDS
from kdeviz.estimation.settings import SETTING_NAMES

if TYPE_CHECKING:
    from kdeviz.analysis.comparison import Comparison
    from kdeviz.data.datasets import Dataset

EXAMPLES = """\b
Examples:
  kdeviz estimate example:faithful
  kdeviz estimate quotes.csv --transform log-returns --last 1000 --output chart.html
  kdeviz estimate survey.dta --column wage --weights pw --bounds 0, --band exact --output curve.csv
  seq 100 | kdeviz estimate - --bounds data --json
  kdeviz estimate 'trades/*.parquet' --column size --transform log
"""
_FLAGS: dict[str, dict[str, Any]] = {
    "adaptive": {"is_flag": False, "flag_value": "1", "metavar": "[N]"},
    "bounds": {"help": "LOWER,UPPER with an open side left empty, or data for the sample's extremes."},
}


@click.command(epilog=EXAMPLES)
@click.argument("files", metavar="FILE", nargs=-1, required=True)
@common.column_options
@click.option("--last", type=click.IntRange(1), metavar="N", help="Use only the latest N values.")
@click.option("--weights", metavar="COLUMN", help="How much each row counts.")
@click.option("--weight-kind", type=click.Choice(WEIGHT_KINDS), default=WEIGHT_KINDS[0], show_default=True)
@common.stacked(*(common.setting_option(name, **_FLAGS.get(name, {})) for name in SETTING_NAMES))
@click.option("--band", type=click.Choice(list(METHODS)), help="Add a confidence band.")
@click.option("--level", default=0.95, show_default=True, help="Of the band.")
@click.option("--undersmooth", type=float, is_flag=False, flag_value=0.25, metavar="[TAU]", help="For the band.")
@click.option("--replicates", default=500, show_default=True, help="Of a bootstrap band.")
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="Of a bootstrap band.")
@common.reading_options
@click.option("--scheduler", metavar="ADDRESS", help="A running Dask cluster, for Parquet files.")
@common.json_option
@common.output_option(".csv", ".html")
def estimate(files: tuple[str, ...], as_json: bool, output: Path | None, **options: Any) -> None:
    """Estimate the density of a column.

    FILE may be - for standard input, or a folder or glob of Parquet files of any size.
    """
    from kdeviz.analysis.comparison import compare

    dataset, notes = _load(files, options, output)
    comparison = compare(dataset, {name: options[name] for name in SETTING_NAMES}, kind=Density)
    density: Any = comparison.fits[0].estimate
    band, notes = None, [*notes, *comparison.notes]
    if options["band"]:
        level, method, tau, seed = (options[name] for name in ("level", "band", "undersmooth", "seed"))
        band = density.band(level, method, tau, seed=seed, replicates=options["replicates"])

    if output and output.suffix.lower() == ".csv":
        density.to_frame(band).to_csv(output, index=False)
    elif output:
        output.write_text(_page(comparison, band), encoding="utf-8")
    common.note(*notes)
    if as_json:
        curve = {name: getattr(density, name).tolist() for name in ("x", "y")}
        curve |= {name: getattr(band, name).tolist() for name in ("lower", "upper", "se") if band}
        described = {"column": dataset.series[0].column, "kernel": options["kernel"], "rule": density.rule}
        common.print_json({"n": density.n, "h": density.h, **described, "notes": notes, **curve})
    else:
        _print_summary(dataset.label, density)


def _load(files: tuple[str, ...], options: dict[str, Any], output: Path | None) -> tuple["Dataset", list[str]]:
    from kdeviz.data.datasets import Request, prepare
    from kdeviz.data.partitioned import is_partitioned, prepare_partitioned

    chosen = {name: options[name] for name in ("column", "transform", "weights", "weight_kind", "last")}
    request = Request(**{name: value for name, value in chosen.items() if value is not None})
    if len(files) > 1 or options["scheduler"] or is_partitioned(files[0]):
        with _scheduled(options["scheduler"]):
            return prepare_partitioned(list(files), request), []
    table = common.read_table(files[0], options, output)
    return prepare(table, request), table.attrs["notes"]


@contextmanager
def _scheduled(address: str | None) -> Iterator[None]:
    """Dask on local threads or on a cluster, with a progress bar on standard error."""
    if importlib.util.find_spec("dask") is None:
        raise KdevizError('Several Parquet files need Dask. Install the extra: pip install ".[dask]"')
    import dask
    from dask.diagnostics import ProgressBar

    if address is None:
        with ProgressBar(minimum=0.5, out=sys.stderr):
            yield
        return
    import distributed

    def watched(graph: Any, keys: Any, **options: Any) -> Any:
        futures = client.get(graph, keys, sync=False, **options)
        with redirect_stdout(sys.stderr):
            distributed.progress(futures, notebook=False, scheduler=address)
            print()
        return client.gather(futures)

    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise KdevizError(f"Cannot reach a Dask scheduler at {address}: {error}") from error
    with client, dask.config.set(scheduler=watched):
        yield


def _page(comparison: "Comparison", band: Band | None) -> str:
    from kdeviz.charts.exports import slider_page
    from kdeviz.scene.ladder import ladder
    from kdeviz.scene.layers import ChartOptions, build_scene, with_bands

    scene = with_bands(build_scene(comparison, ChartOptions()), comparison, ChartOptions(), [band] if band else [])
    return slider_page(ladder(scene, comparison, ChartOptions()))


def _print_summary(label: str, density: Density) -> None:
    from kdeviz.analysis.bumps.peaks import modes

    sample = density.data
    numbers = {"mean": [sample.moments.mean], "sd": [sample.sd], "range": [sample.smallest, sample.largest]}
    numbers |= {"quartiles": list(sample.quantile([0.25, 0.5, 0.75])), "modes": sorted(modes(density.x, density.y)[:8])}
    common.print_table(
        ["column", label],
        [
            ["n", str(density.n)],
            ["h", f"{density.h:.6g} ({density.settings['kernel']} kernel, {density.rule or 'as given'})"],
            *([name, ", ".join(f"{value:.6g}" for value in values)] for name, values in numbers.items()),
        ],
    )
