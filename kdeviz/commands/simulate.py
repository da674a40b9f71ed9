"""kdeviz simulate."""

import sys
from pathlib import Path
from typing import Any

import click

from kdeviz.analysis.simulation.targets import TARGETS
from kdeviz.commands import common, console

EXAMPLES = """\b
Examples:
  kdeviz simulate --n 100,1000 --kernel fejer-type,sinc,gaussian --bandwidth cv,fourier-damped
  kdeviz simulate --density chi-square --kernel sinc --bandwidth theoretical --gamma 0.9,1.2
  kdeviz simulate --density strongly-skewed,kurtotic --n 1000 --bandwidth plugin,isj --auto
  kdeviz simulate --density claw,bimodal --bandwidth plugin,isj,0.1 --workers 2 --output mise.csv
"""


@click.command(epilog=EXAMPLES)
@common.listed_option("--density", click.Choice(list(TARGETS)), ["normal"], f"Among {', '.join(TARGETS)}.")
@common.listed_option("--n", click.INT, [100], "Sample sizes.")
@common.stacked(
    *(common.setting_option(name, multiple=True, metavar="LIST") for name in ("kernel", "bandwidth", "gamma"))
)
@click.option("--auto", is_flag=True, help="Beside the rules, try the automatic scale, bounds, correction and h.")
@click.option("--runs", default=200, show_default=True, help="Samples of each density and size.")
@click.option("--seed", default=0, show_default=True)
@click.option(
    "--positive/--no-positive", default=False, help="Clip the estimates at zero, which the thesis's tables do not."
)
@click.option("--workers", default=1, show_default=True, help="Processes. The result does not depend on their number.")
@common.json_option
@common.output_option(".csv")
def simulate(as_json: bool, output: Path | None, **options: Any) -> None:
    """Compare estimators by their mean integrated squared error.

    Every combination of the lists is run on the same samples.
    """
    from kdeviz.analysis.simulation import study

    bar = click.progressbar(length=100, label="Simulating", file=sys.stderr)
    table = study.simulate(**options, progress=lambda done, total: bar.update(100 * done // total - bar.pos))
    bar.render_finish()
    if output:
        table.to_csv(output, index=False)
    if as_json:
        console.print_json({"rows": console.records(table)})
    else:
        click.echo(table.dropna(axis=1, how="all").to_string(index=False, na_rep="", float_format="{:.4g}".format))
