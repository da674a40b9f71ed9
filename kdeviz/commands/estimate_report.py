"""What `kdeviz estimate` found, as a summary, as JSON or as a file."""

import shlex
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd

from kdeviz.analysis.difference_words import Words, written_changes, written_p
from kdeviz.analysis.percentiles import LEVEL
from kdeviz.api import Density
from kdeviz.commands import common, console
from kdeviz.estimation.bands import Band
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.parameters import to_text
from kdeviz.estimation.scales import LINEAR
from kdeviz.estimation.settings import changed_settings
from kdeviz.pipeline.drawing import Drawing
from kdeviz.pipeline.finishing import band_at
from kdeviz.quantities import NUMBER
from kdeviz.scene.placed import PlacedFit
from kdeviz.wording import percent, some_of

MOST_LISTED = 12  # modes or atoms in one cell of the summary
ONLY_FOR_ONE = ("mean", "range")  # cells for which a row of the groups' table has no room


class Report:
    """A finished drawing, in the data's units and with more digits than the app's table has."""

    def __init__(self, drawing: Drawing) -> None:
        assert drawing.findings is not None
        self.drawing, self.findings, self.comparison = drawing, drawing.findings, drawing.comparison
        self.look, self.automatic, self.baseline = drawing.look, drawing.values["auto"], drawing.baseline
        has_band = drawing.values["band"] != "none" and not drawing.dataset.has_intervals  # of which a note tells
        self.bands = [self._band(own) for own in drawing.placed] if has_band else []

    def _band(self, placed: PlacedFit) -> Band:
        """At the curve's own points, which a logarithmic axis adds to."""
        drawn, x = self.findings.bands.get(placed.number), placed.estimate.x
        return drawn if drawn and np.array_equal(drawn.x, x) else band_at(placed.estimate, self.drawing.values, x)

    def print_summary(self) -> None:
        """One curve's figures go down the page; groups get a row each."""
        if self._is_split:
            self._print_groups()
        else:
            self._print_one()

    def as_json(self, notes: list[str]) -> dict[str, Any]:
        """Every number is in the data's units, and y is a density for each unit of x, whatever the chart's axis."""
        dataset, first = self.comparison.dataset, self.comparison.fits[0]
        head = {"column": first.series.column, "kind": dataset.quantity.kind, "unit": dataset.quantity.unit}
        head |= {"kernel": first.estimate.frozen.kernel, "timezone": dataset.timezone}
        shared = {"settings": self._settings, "log_x": self.look.log_x, "notes": notes}
        if not self._is_split:
            return head | shared | self._record(self.drawing.placed[0])
        groups = [{"label": own.fit.series.label, **self._record(own)} for own in self.drawing.placed]
        for group, fit in zip(groups, self.comparison.fits, strict=True):
            if found := self.findings.differences.get(fit.series):
                group["difference"] = asdict(found) | {"reason": "", "paired": found.paired and found.paired._asdict()}
        split = {"group": dataset.request.group, "period": dataset.period, "baseline": self.baseline.label}
        return head | shared | split | {"groups": groups}

    def write(self, path: Path) -> list[str]:
        """In the format that the name ends in. Returns any notes."""
        from kdeviz.pipeline.report.page import page_with_a_slider

        match path.suffix.lower():
            case ".csv":
                self._table().to_csv(path, index=False)
            case ".html":
                path.write_text(page_with_a_slider(self.drawing), encoding="utf-8")
            case _:
                return common.save_picture(self.drawing.scene, path)
        return []

    @property
    def _is_split(self) -> bool:
        return self.drawing.values.has_several

    @cached_property
    def _settings(self) -> dict[str, Any]:
        """Those that give these curves again, and are not the defaults."""
        settings = (self.comparison.smoothed or self.comparison.fits)[0].estimate.settings
        shared_h = {"bandwidth": self.comparison.h, "adjust": 1.0} if len(self.comparison.smoothed) > 1 else {}
        return changed_settings(settings | shared_h)

    def _print_one(self) -> None:
        (placed,) = self.drawing.placed
        lines = self._cells(placed) | self._settings_line() | {"shape": self.findings.shape}
        console.print_table(["column", self.comparison.dataset.label], list(lines.items()))

    def _print_groups(self) -> None:
        rows = [self._cells(own) | self._shift_cells(own) for own in self.drawing.placed]
        names = list(dict.fromkeys(name for row in rows for name in row if name not in ONLY_FOR_ONE))
        body = [
            [own.fit.series.label, *(row.get(name, "") for name in names)]
            for own, row in zip(self.drawing.placed, rows, strict=True)
        ]
        console.print_table([self.comparison.dataset.label, *names], body)
        verdict = self.findings.shape
        if len(self.findings.differences) > 1:
            verdict = f"Shifts are in the median, from that of {self.baseline.label}, with {LEVEL:.0%} intervals. "
            verdict += self.findings.summary.caption
        if below := self._settings_line() | ({"shifts": verdict} if self.findings.differences else {}):
            click.echo()
            first, *others = below.items()
            console.print_table(first, others)

    def _settings_line(self) -> dict[str, str]:
        return {"settings": self._flags()} if self.automatic else {}

    def _flags(self) -> str:
        def flag(name: str, value: object) -> str:
            return f"--{'no-' * (not value)}{name}" if isinstance(value, bool) else f"--{name} {to_text(value)}"

        settings = self._settings | ({"log_x": True} if self.look.log_x else {})
        settings |= {"narrow_groups": True} if self.comparison.narrows_groups else {}
        if self.baseline is not self.comparison.fits[0].series:
            settings["baseline"] = shlex.quote(self.baseline.label)
        return " ".join(flag(name.replace("_", "-"), value) for name, value in settings.items())

    def _cells(self, placed: PlacedFit) -> dict[str, str]:
        """One curve's figures, by name."""
        estimate, sample, quantity = placed.estimate, placed.on_a_line, placed.axis.quantity

        def write(value: float) -> str:
            if block := sample.censoring and sample.censoring.block_at(value):
                return f"{block.word} {write(block.limit)}"
            value = placed.within_period(value)
            return f"{value:.6g}" if quantity.kind == "number" else quantity.write(value, sample.sd / 100)

        def write_length(length: float) -> str:
            return f"{length:.6g}" if quantity.kind == "number" else quantity.write_difference(length)

        h = write_length(estimate.h) if estimate.scale == LINEAR else f"{estimate.h:.6g}"
        if not self._is_split:
            h += self._origin_of_h(estimate)
        atoms = [f"{write(value)} ({percent(share)})" for value, share in estimate.atoms.items()]
        unitless = NUMBER if quantity.kind == "number" else quantity
        peaks = [unitless.write(placed.possible(peak), sample.scale / 100) for peak in placed.peaks.real]
        return {
            "n": str(estimate.n),
            "h": "none" if estimate.inner is None else h,
            "mean": "unknown" if estimate.blocks else write(sample.moments.mean),
            "sd": "unknown" if estimate.blocks else write_length(sample.sd),
            "range": _listed([write(sample.smallest), write(sample.largest)]),
            "quartiles": _listed([*map(write, sample.quantile([0.25, 0.5, 0.75]).tolist())]),
            "modes": _listed(peaks) + " (on a log axis)" * (self.look.log_x and bool(peaks) and not self._is_split),
            **({"atoms": _listed(atoms)} if atoms else {}),
        }

    def _origin_of_h(self, estimate: Estimate) -> str:
        scale = "" if estimate.scale == LINEAR else f" on the {estimate.scale.name} scale"
        chosen = "as in the settings" if self.automatic else "as given"
        return f"{scale} ({estimate.frozen.kernel} kernel, {estimate.rule or chosen})"

    def _shift_cells(self, placed: PlacedFit) -> dict[str, str]:
        """Of two series, the sentence says as much."""
        found, series = self.drawing.compared, placed.fit.series
        if len(found.differences) < 2:
            return {}
        if series not in found.differences:
            return {"shift": "baseline"}
        words = Words(self.drawing.dataset, found, self.drawing.write, self.drawing.axis.write_length)
        cells = {"shift": words.change(found.shift(series, 50).change), "p": written_p(found.differences[series])}
        return cells | ({"differs in": changes} if (changes := written_changes(found.differences[series])) else {})

    def _record(self, placed: PlacedFit) -> dict[str, Any]:
        estimate = placed.estimate
        record: dict[str, Any] = {"n": estimate.n, "h": estimate.h, "rule": estimate.rule}
        record |= {"modes": placed.peaks.real, "shape": placed.sentence}
        record |= {"atoms": [{"value": value, "share": share} for value, share in estimate.atoms.items()]}
        if estimate.blocks:
            record["beyond"] = [{"side": one.word, "limit": one.limit, "share": one.share} for one in estimate.blocks]
        record |= {"x": estimate.x.tolist(), "y": estimate.y.tolist()}
        if self.bands:
            record |= {name: getattr(self.bands[placed.number], name).tolist() for name in ("lower", "upper", "se")}
        return record

    def _table(self) -> pd.DataFrame:
        """`to_frame` for each curve and a row for each atom. What was chosen stands in the first row.

        It is in the data's units, whereas the app's `curves_csv` holds what is plotted, in the units of the axes.
        """
        from kdeviz.charts.exports import settings_text
        from kdeviz.data.spreadsheets import as_text

        parts = []
        for number, (series, estimate) in enumerate(self.comparison.fits):
            curve = Density(estimate).to_frame(self.bands[number] if self.bands else None)
            frames = [curve.assign(x=estimate.x)]  # as floats, like the atoms, until both are written below
            if estimate.atoms:
                frames.append(pd.DataFrame({"x": list(estimate.atoms), "share": list(estimate.atoms.values())}))
            if blocks := estimate.blocks:
                columns = {"x": [one.limit for one in blocks], "share": [one.share for one in blocks]}
                frames.append(pd.DataFrame(columns | {"beyond": [one.word for one in blocks]}))
            parts.append(pd.concat(frames))
            if self._is_split:
                parts[-1].insert(0, "series", as_text(series.label))
        table, axis = pd.concat(parts, ignore_index=True), self.drawing.placed[0].axis
        if axis.quantity.kind != "number":
            table["x"] = [axis.cell(x) for x in table["x"]]
        if self.automatic:
            table["settings"] = pd.Series([settings_text(self._settings)])
        return table


def _listed(items: list[str]) -> str:
    return some_of(items, MOST_LISTED) or "none"
