"""From the Simulation tab's settings to its tasks, and from a study to its table."""

from collections.abc import Mapping
from typing import Any

from kdeviz.analysis.simulation.study import Study, Task, plan
from kdeviz.analysis.simulation.targets import TARGETS
from kdeviz.errors import KdevizError
from kdeviz.estimation.parameters import names_of
from kdeviz.pipeline.drawing import Table
from kdeviz.pipeline.settings import MOST_FITS, Simulation
from kdeviz.wording import rounded

OF_THE_ERROR = "MISE is the mean integrated squared error: the lower, the nearer an estimate comes to the true density."


def planned(values: Mapping[str, Any]) -> tuple[dict[str, Any], list[Task], list[str]]:
    """The arguments of `simulate`, the tasks, and any notes."""
    settings = {name.removeprefix("sim_"): values[name] for name in names_of(Simulation)}
    tasks, notes = plan(**settings, positive=False)
    if (fits := fits_in(tasks)) > MOST_FITS:
        raise KdevizError(
            f"That is {fits:,} estimates, and the app runs at most {MOST_FITS:,}. "
            "Choose fewer runs or estimators, or use the command kdeviz simulate."
        )
    return settings, tasks, notes


def fits_in(tasks: list[Task]) -> int:
    return sum(len(task.cells) * len(task.runs) for task in tasks)


def table_of(study: Study) -> Table:
    def cell(value: Any) -> str:
        return "" if value is None or value != value else rounded(value, 4) if isinstance(value, float) else str(value)

    table = study.table.drop(columns=["density", "runs"]).dropna(axis=1, how="all")
    table = table.rename(columns={"bandwidth": "rule", "h": "mean h", "mise": "MISE", "se": "standard error"})
    return Table(list(table.columns), [[*map(cell, row)] for row in table.itertuples(index=False)], OF_THE_ERROR)


def in_words(settings: Mapping[str, Any]) -> str:
    """The table names the sizes, kernels and rules."""
    gamma = f", gamma {settings['gamma']:g}" if settings["gamma"] else ""
    return f"{TARGETS[settings['density']].label}: {settings['runs']:,} runs, seed {settings['seed']}{gamma}."
