"""What releases 64f3e07, 1f70fe2 and c64fec0 gave, through public names, commands and version 1 links alone.

A value here changes only where a wrong result is corrected, and then a comment beside it says so.
"""

import inspect
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import kdeviz
from tests.browser import environment, until

GEYSER = kdeviz.read("example:faithful")
X = GEYSER["eruptions"].to_numpy()
WAITING = GEYSER["waiting"].to_numpy()
WEIGHTS = 1.0 + np.arange(len(X)) % 3
RAIN = kdeviz.read("example:rain")["precipitation"].to_numpy()
RETURNS = np.diff(np.log(kdeviz.read("example:usdjpy")["Close"].to_numpy()))


def as_released(values):
    return pytest.approx(values, rel=1e-4, abs=1e-9)


def fit(settings):
    d = kdeviz.kde(X, **settings)
    return [d.h, *d.pdf([1.7, 4.4]), d.cdf(3), d.quantile(0.9)]


def band(method):
    found = kdeviz.kde(X).band(0.9, method, True, [2.0], 1, replicates=200)
    return [found.lower[0], found.upper[0], found.se[0]]


def risk(method):
    today, test = kdeviz.value_at_risk(RETURNS[-252:], 0.025, method), kdeviz.backtest(RETURNS, 0.01, 252, 250, method)
    tests = test.statistic, test.p_value, test.independence_statistic, test.independence_p_value
    return [today, today.expected_shortfall, test.violations, *tests]


def command(line):
    script = "import sys; from importlib.metadata import entry_points as e; e(name='kdeviz')['kdeviz'].load()()"
    arguments = [sys.executable, "-c", script, *line.split()]
    return subprocess.run(arguments, capture_output=True, text=True, check=True, env=environment()).stdout


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("kde", "x weights weight_kind"),
        ("Sample", "x weights weight_kind"),
        ("read", "source sheet separator decimal dayfirst encoding header types"),
        ("plot", "table column ax"),
        ("explain", "table column between where transform weights weight_kind last missing timezone"),
        ("kde2d", "x y weights weight_kind auto"),
        ("Explorer", "data column"),
        ("Chart", "title subtitle x_label y_label legend"),
        ("value_at_risk", "returns p method volatility"),
        ("backtest", "returns p window days method volatility"),
        ("simulate", "density n kernel bandwidth gamma runs seed positive workers progress auto"),
        ("d.pdf", "at"),
        ("d.cdf", "at"),
        ("d.quantile", "p"),
        ("d.sample", "size seed"),
        ("d.band", "level method undersmooth at seed replicates"),
        ("d.to_frame", "band"),
        ("d.plot", "band ax label color"),
        ("d.logpdf", "at"),
        ("d.hdi", "p"),
        ("j.pdf", "x y"),
        ("j.level", "share"),
        ("j.contours", "share"),
        ("j.given", "x"),
        ("j.sample", "size seed"),
        ("j.plot", "ax pairing"),
        ("Chart.line", "x y name width color"),
        ("Chart.spline", "x y name width color"),
        ("Chart.scatter", "x y name width color"),
        ("Chart.save", "path"),
    ],
)
def test_arguments_keep_their_names_and_places(name, arguments):
    owner, _, method = name.partition(".")
    made = {"d": lambda: kdeviz.kde(X), "j": lambda: kdeviz.kde2d(WAITING, X), "Chart": kdeviz.Chart}
    function = getattr(made[owner](), method) if method else getattr(kdeviz, owner)
    parameters = inspect.signature(function.__init__ if inspect.isclass(function) else function).parameters
    assert [name for name in parameters if name != "self"][: len(arguments.split())] == arguments.split()


@pytest.mark.parametrize(
    ("settings", "values"),
    [
        ({"kernel": "gaussian"}, [0.139805, 0.320085, 0.587822, 0.35599, 4.73172]),
        ({"kernel": "epanechnikov"}, [0.138413, 0.329349, 0.585416, 0.35574, 4.73125]),
        ({"kernel": "epan2"}, [0.309501, 0.329349, 0.585416, 0.35574, 4.73125]),
        ({"kernel": "biweight"}, [0.366655, 0.327887, 0.587787, 0.355805, 4.7314]),
        ({"kernel": "triweight"}, [0.416354, 0.326066, 0.587653, 0.355851, 4.73147]),
        ({"kernel": "cosine"}, [0.76734, 0.326602, 0.587797, 0.355832, 4.73146]),
        ({"kernel": "parzen"}, [0.482453, 0.322661, 0.58765, 0.355927, 4.73162]),
        ({"kernel": "rectangular"}, [0.243269, 0.332482, 0.581843, 0.355585, 4.73113]),
        ({"kernel": "triangular"}, [0.340005, 0.321246, 0.58569, 0.355794, 4.73184]),
        # Corrected, where marked "lobes": cdf and quantile counted the kernel's far lobes as probability.
        ({"kernel": "fejer-type"}, [0.074366, 0.347664, 0.617411, 0.359228, 4.71044]),  # lobes: was 0.361536, 4.71277
        ({"kernel": "fejer"}, [0.049066, 0.298189, 0.562643, 0.358786, 4.75786]),
        (
            {"kernel": "vallee-poussin"},
            [0.0751168, 0.348339, 0.61694, 0.359669, 4.70974],
        ),  # lobes: was 0.362263, 4.71256
        ({"kernel": "sinc"}, [0.132632, 0.343566, 0.628172, 0.361724, 4.70779]),  # lobes: was 0.380223, 4.74693
        ({"bandwidth": "silverman"}, [0.334777, 0.265654, 0.48337, 0.356437, 4.82761]),
        ({"bandwidth": "plugin"}, [0.139805, 0.320085, 0.587822, 0.35599, 4.73172]),
        ({"bandwidth": "sheather-jones"}, [0.139805, 0.320085, 0.587822, 0.35599, 4.73172]),
        ({"bandwidth": "direct-plugin"}, [0.165534, 0.317534, 0.576884, 0.355843, 4.7404]),
        ({"bandwidth": "normal-scale"}, [0.394004, 0.247183, 0.449366, 0.356499, 4.86741]),
        ({"bandwidth": "oversmoothed"}, [0.4255, 0.237881, 0.432192, 0.356461, 4.88998]),
        ({"bandwidth": "isj"}, [0.124846, 0.318708, 0.593514, 0.356132, 4.72739]),
        ({"bandwidth": "cv"}, [0.102586, 0.30987, 0.600418, 0.356402, 4.72207]),
        ({"bandwidth": "fourier"}, [0.102586, 0.30987, 0.600418, 0.356402, 4.72207]),
        ({"bandwidth": "fourier-damped"}, [0.125229, 0.31878, 0.593376, 0.356128, 4.72749]),
        (
            {"kernel": "fejer-type", "bandwidth": "theoretical", "gamma": 0.3, "positive": False},
            [0.109088, 0.346473, 0.625651, 0.361697, 4.71234],  # lobes: was 0.372404, 4.72094
        ),
        ({"bounds": (1.5, None), "boundary": "reflect"}, [0.137634, 0.322086, 0.588683, 0.356008, 4.73105]),
        ({"bounds": (1.5, None), "boundary": "renormalize"}, [0.137634, 0.345288, 0.588683, 0.360519, 4.72944]),
        ({"bounds": (1.5, None), "boundary": "linear"}, [0.137634, 0.300073, 0.588683, 0.345081, 4.7349]),
        ({"bounds": (1.5, None), "boundary": "none"}, [0.137634, 0.320049, 0.588683, 0.35383, 4.73183]),
        ({"bounds": "data"}, [0.160939, 0.382438, 0.581066, 0.355328, 4.73516]),
        ({"adaptive": 2}, [0.139805, 0.293663, 0.622109, 0.355623, 4.7082]),
        ({"bandwidth": 0.1, "adjust": 3, "points": 50}, [0.3, 0.27695, 0.503944, 0.356307, 4.80613]),
        ({"weights": WEIGHTS, "weight_kind": "sampling"}, [0.136395, 0.326572, 0.617474, 0.350093, 4.72584]),
        ({"weights": WEIGHTS, "weight_kind": "frequency"}, [0.101622, 0.308139, 0.643752, 0.350289, 4.71869]),
        ({"weights": WEIGHTS, "weight_kind": "analytic"}, [0.132247, 0.325788, 0.620521, 0.350108, 4.72477]),
    ],
)
def test_estimates(settings, values):
    assert fit(settings) == as_released(values)


@pytest.mark.parametrize(
    ("settings", "values"),
    [
        ({}, [0.425662, 0, 0.0479554, 0.00375621, -9.57899, 0.756778, 10.0561, 13.6019]),
        ({"atoms": (0,)}, [0.425662, 0.57358, 0.0479467, 0.00375621, -9.57899, 0.756782, 10.056, 13.624]),
        (
            {"atoms": (0,), "scale": "log"},
            [0.275625, 0.57358, 0.0463075, 0.00364418, -7.48269, 0.760243, 10.3032, 10.3162],
        ),
        (
            {"atoms": (0,), "scale": "log", "scale_constants": (-0.5,), "debias": True, "bandwidth": 0.45},
            [0.45, 0.57358, 0.0491208, 0.00359465, -7.68547, 0.756695, 10.0534, 10.1094],
        ),
        (
            {"scale": "asinh", "scale_constants": (0, 2), "bounds": (0, None), "bandwidth": 0.3},
            [0.3, 0, 0.0558552, 0.00363376, -7.45579, 0.759132, 10.3436, 10.3436],
        ),
        (
            {"atoms": (0, 0.3), "scale": "logit", "scale_constants": (0, 60), "kernel": "biweight"},
            [0.896018, 0.610541, 0.0461689, 0.00377827, -7.61064, 0.760922, 10.3898, 10.4012],
        ),
        (
            {"bounds": (0, 60), "boundary": "wrap", "bandwidth": 2},
            [2, 0, 0.110204, 0.00417867, -8.19941, 0.363936, 59.2851, 60],
        ),
    ],
)
def test_point_masses_scales_and_the_bias_correction(settings, values):
    d = kdeviz.kde(RAIN, **settings)
    found = [d.h, sum(d.atoms.values()), *d.pdf([2, 20]), d.logpdf(40), d.cdf(3), d.quantile(0.9), d.hdi(0.9)[-1][1]]
    assert found == as_released(values)
    assert kdeviz.kde(RAIN, **d.settings).pdf(2) == d.pdf(2)


def test_dates_go_in_and_come_out_as_dates():
    d = kdeviz.kde(kdeviz.read("example:usdjpy")["Date"], bandwidth=np.timedelta64(90, "D"))
    assert [d.h, d.cdf(np.datetime64("2010-01-01"))] == as_released([90, 0.394231])
    assert d.quantile(0.5).astype("M8[D]") == np.datetime64("2012-12-07")


def test_the_result_and_the_classes_around_it(tmp_path):
    estimator = kdeviz.Estimator(kernel="biweight", bandwidth=0.5)
    estimator.adjust = 2
    d = estimator.fit(kdeviz.Sample([*X, None]))
    assert (d.h, d.n, d.notes) == (1.0, 272, ["1 missing or infinite value skipped."])
    assert [len(d.x), d.x[0], d.y.max(), *d.sample(2, seed=0)] == as_released([512.0, 0.6, 0.449137, 4.21693, 2.36016])
    assert list(d.to_frame()) == ["x", "density"]
    assert list(d.to_frame(d.band())) == ["x", "density", "lower", "upper", "se"]
    chart = d.plot(d.band()).line([1, 2]).spline([1, 2, 3], [3, 1, 2]).scatter([1, 2], 0, "dots", 4, "0,4,16,0.4")
    assert isinstance(chart, kdeviz.Chart) and "dots" in chart.save(tmp_path / "a.html").read_text(encoding="utf-8")
    assert issubclass(kdeviz.KdevizError, ValueError) and issubclass(kdeviz.KdevizWarning, UserWarning)


@pytest.mark.parametrize(
    ("method", "values"),
    [
        ("exact", [0.397521, 0.603981, 0.0627594]),
        ("approximate", [0.396792, 0.604711, 0.0632028]),
        ("bootstrap", [0.397176, 0.604327, 0.0629695]),
        ("jackknife", [0.397331, 0.604172, 0.0628751]),
        # Corrected from 0.356551, 0.639456, 0.0885356, which held only for the one point that was asked for.
        ("simultaneous", [0.23875, 0.835683, 0.0858119]),
    ],
)
def test_bands(method, values):
    assert band(method) == as_released(values)


@pytest.mark.parametrize(
    ("method", "values"),
    [
        ("normal", [-0.00930911, -0.0111166, 5.0, 1.95681, 0.161855, 3.15399, 0.0757416]),
        ("historical", [-0.0101769, -0.0183433, 5.0, 1.95681, 0.161855, 3.15399, 0.0757416]),
        ("kernel-quantile", [-0.0126645, -0.0180967, 5.0, 1.95681, 0.161855, 3.15399, 0.0757416]),
        ("density", [-0.0105085, -0.0193681, 5.0, 1.95681, 0.161855, 3.15399, 0.0757416]),
    ],
)
def test_value_at_risk_and_its_backtest(method, values):
    assert risk(method) == as_released(values)


def test_value_at_risk_scaled_to_the_days_volatility():
    today = kdeviz.value_at_risk(RETURNS[-600:], volatility="ewma")
    test = kdeviz.backtest(RETURNS, 0.01, 252, 250, "kernel-quantile", volatility="ewma")
    assert [today, test.violations, test.forecasts[-1]] == as_released([-0.0162483, 4, -0.0209899])
    assert min(test.coverage_statistic, test.coverage_p_value, test.quantile_loss) > 0


def test_a_backtests_verdict():
    test = kdeviz.backtest(RETURNS, method="normal")
    assert (test.region, test.rejected, test.traffic_light, test.verdict) == (
        (5, 16),
        True,
        "yellow",
        "too many violations",
    )
    assert [len(days) for days in (test.returns, test.forecasts, test.expected_shortfall, test.violated)] == [1000] * 4


def test_simulation():
    table = kdeviz.simulate("claw", 50, "sinc", [0.2, "cv"], runs=4, seed=1)
    assert list(table)[:10] == ["density", "n", "kernel", "bandwidth", "gamma", "runs", "h", "mise", "se", "exact"]
    assert [*table.h, *table.mise, *table.se, table.exact[0]] == as_released(
        [0.2, 0.397257, 0.063342, 0.0627728, 0.00265139, 0.00763461, 0.0703083]
    )


def test_reading():
    text = "Prices\nDay;Цена\n03/04/2024;1.200,5\n04/04/2024;7,25\n".encode("cp1251")
    table = kdeviz.read(text, separator=";", decimal=",", dayfirst=True, encoding="cp1251", header=2)
    assert table.to_dict("list") == {"Day": list(pd.to_datetime(["2024-04-03", "2024-04-04"])), "Цена": [1200.5, 7.25]}
    assert {"notes", "sheets", "sheet"} <= table.attrs.keys()


def test_reading_several_files_with_a_type():
    table = kdeviz.read([b"a,t\n1,0:13:34\n2,0:14:00\n", b"a,t\n3,0:10:00\n"], types={"t": "duration"})
    assert table.to_dict("list") == {"file": ["File 1", "File 1", "File 2"], "a": [1, 2, 3], "t": [814, 840, 600]}
    assert table.attrs["types"] == {"file": "text", "a": "number", "t": "duration"}
    assert {"units", "timezones", "skipped"} <= table.attrs.keys()


@pytest.mark.parametrize(
    ("settings", "values"),
    [
        ({}, [0.0273193, 0.00318118, 4.33211, 0.45786, 0.952775]),
        ({"bandwidth": (4, 0.25), "debias": True}, [0.0483123, 0.00397531, 4.33924, 0.487556, 1.52247]),
        ({"bounds": ((40, None), None), "adjust": 0.5}, [0.0357362, 0.00404371, 4.327, 0.519366, 1.4464]),
        ({"scale": ("linear", "log"), "unround": True}, [0.0215961, 0.00309046, 4.31534, 0.480142, 1.31208]),
        ({"weights": WEIGHTS, "weight_kind": "frequency"}, [0.0292796, 0.00346271, 4.33693, 0.468661, 1.047]),
    ],
)
def test_estimates_of_two_columns(settings, values):
    j = kdeviz.kde2d(WAITING, X, **settings)
    found = [j.pdf(80, 4.4), j.level(0.9), j.given(80).quantile(0.5), j.given(55).cdf(2), j.given(55).pdf(2)]
    assert found == as_released(values)


def test_the_rest_of_a_result_for_two_columns():
    j = kdeviz.kde2d(WAITING, X)
    assert (j.n, j.notes, len(j.contours(0.8)), j.sample(3, seed=0).shape) == (272, [], 2, (3, 2))
    assert kdeviz.kde2d(WAITING, X, **j.settings).pdf(80, 4.4) == as_released(j.pdf(80, 4.4))
    assert isinstance(j.plot(pairing="given").line([50, 90], [2, 4]), kdeviz.Chart)
    wet = kdeviz.kde2d(kdeviz.read("example:rain")["temp_max"], RAIN, atoms=(None, (0,)))
    (line,) = wet.lines
    assert [line.axis, line.value, line.share, line.along.n] == as_released([1, 0, 0.57358, 838])
    assert wet.given(10).atoms == as_released({0: 0.341346})


def test_peaks_and_the_sentence():
    d = kdeviz.kde(X)
    assert d.peaks == as_released([1.89939, 4.45716])
    assert "two" in d.describe().lower()


def test_what_goes_with_a_range():
    found = kdeviz.explain("example:penguins", "flipper_length_mm", (206, None))
    assert list(found)[:4] == ["column", "strength", "p", "finding"]
    assert {"summary", "notes", "restating", "identifiers"} <= found.attrs.keys()
    assert list(found.column[:3]) == ["species", "body_mass_g", "bill_depth_mm"]
    assert all(words in found.finding[0] for words in ("130 rows", "94% are Gentoo")) and found.p[0] < 0.01


def test_plot_gives_a_chart_or_the_axes():
    from matplotlib.figure import Figure

    chart = kdeviz.plot("example:penguins", "body_mass_g", group="species")
    assert {label: d.n for label, d in chart.estimates.items()} == {"Adelie": 151, "Chinstrap": 68, "Gentoo": 123}
    assert chart.estimates["Gentoo"].h == as_released(152.881)
    assert isinstance(kdeviz.plot(GEYSER, "eruptions", against="waiting", smoothing=2), kdeviz.Chart)
    for settings in ({"histogram": True}, {"against": "waiting", "pairing": "given"}):
        ax = Figure().subplots()
        assert kdeviz.plot(GEYSER, "eruptions", ax=ax, **settings) is ax and ax.has_data()


def test_the_explorers_parts():
    explorer = kdeviz.Explorer(X)
    names = (
        "data upload files sheet column group period ranges transform where kernel h bandwidth plugin boundary "
        "references title layout view height units log_x log_y points fit rule adjust shared narrow_groups scale "
        "scale_constants atoms lower upper debias adaptive gamma positive band level replicates undersmooth baseline "
        "timezone last missing weights weight_kind compare histogram from to shade shade_level decimal dayfirst "
        "separator header encoding types"
    )
    assert set(names.split()) <= explorer.widgets.keys()
    explorer.widgets["kernel"].value = "biweight"
    assert explorer.density.h == as_released(0.366655)
    assert explorer.chart.get_root() and explorer.summary.get_root()


def test_the_explorer_opens_data_plainly_and_follows_its_estimator():
    explorer = kdeviz.Explorer(np.exp(X), histogram=True)
    assert explorer.density.h == as_released(2.36614)
    explorer.estimator.bandwidth = 3
    assert explorer.density.h == 3
    assert kdeviz.Explorer().density.h == as_released(0.000880719)


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        (
            "open",
            "column transform sheet separator decimal dayfirst no-dayfirst encoding header data-dir port browser "
            "no-browser help allow-origin missing where timezone types",
        ),
        ("serve", "address port data-dir allow-origin use-xheaders public help allow-users prefix"),
        (
            "estimate",
            "column transform last weights weight-kind kernel bandwidth adjust bounds boundary adaptive gamma "
            "positive no-positive points band level undersmooth replicates seed sheet separator decimal dayfirst "
            "no-dayfirst encoding header scheduler json output help atoms auto debias no-debias group height layout "
            "log-x no-log-x missing period scale scale-constants title where against pairing timezone "
            "baseline narrow-groups no-narrow-groups types",
        ),
        (
            "explain",
            "column transform between last where missing timezone weights weight-kind sheet separator decimal dayfirst "
            "no-dayfirst encoding header types json output rows help",
        ),
        (
            "backtest",
            "column transform p window days method kernel bandwidth adjust gamma sheet separator decimal dayfirst "
            "no-dayfirst encoding header json output help missing volatility where timezone types",
        ),
        ("simulate", "density n kernel bandwidth gamma runs seed positive no-positive workers json output help auto"),
    ],
)
def test_commands_keep_their_flags(name, flags):
    assert {f"--{flag}" for flag in flags.split()} <= set(command(f"{name} --help").replace(",", " ").split())


def test_the_estimate_command():
    found = json.loads(command("estimate example:faithful --column waiting --bounds 40, --band exact --json"))
    assert found.keys() >= {"n", "h", "column", "kernel", "rule", "notes", "x", "y", "lower", "upper", "se"}
    assert [found["n"], found["h"], max(found["y"]), max(found["upper"])] == as_released(
        [272.0, 2.46913, 0.0408837, 0.0474421]
    )


def test_the_estimate_command_on_filtered_groups():
    line = "estimate example:penguins --column flipper_length_mm --group species --where body_mass_g>=3500"
    found = json.loads(command(f"{line} --scale log --debias --bandwidth 0.02 --json"))
    assert found.keys() >= {"column", "kind", "unit", "kernel", "settings", "log_x", "notes", "group", "period"}
    groups = found["groups"]
    assert groups[1].keys() >= {"label", "n", "h", "rule", "modes", "shape", "atoms", "x", "y", "difference"}
    assert {group["label"]: group["n"] for group in groups} == {"Adelie": 97, "Chinstrap": 51, "Gentoo": 123}
    assert [max(group["y"]) for group in groups] == as_released([0.0628018, 0.064147, 0.0609427])


def test_the_commands_on_other_columns():
    found = json.loads(command("estimate example:faithful --column eruptions --against waiting --json"))
    assert found.keys() >= {"column", "against", "pairing", "settings", "summary", "groups", "notes"}
    assert [found["n"], found["rank_correlation"], found["clusters"]] == as_released([272, 0.777972, 2])
    found = json.loads(command("explain example:penguins --column flipper_length_mm --between 206, --json"))
    assert found.keys() >= {"column", "summary", "restating", "identifiers", "notes"}
    assert (found["rows"], found["findings"][0]["column"]) == (130, "species")
    assert found["findings"][0].keys() >= {"column", "strength", "p", "finding"}


def test_the_backtest_and_simulate_commands():
    rows = json.loads(command("backtest example:usdjpy --p 0.01 --window 252 --json"))["rows"]
    assert {row["model"]: row["violations"] for row in rows} == {
        "normal": 20,
        "historical": 14,
        "fejer-type": 11,
        "sinc": 11,
        "vallee-poussin": 11,
        "gaussian": 11,
    }
    (row,) = json.loads(command("simulate --n 50 --runs 4 --json"))["rows"]
    assert row["mise"] == as_released(0.0167344)


LINKS = [
    ("v=1&data=usdjpy", "Data length = 1000, h = 0.141", [-7.40198, 4.56893, 0.628986, 1.0]),
    (
        "v=1&data=faithful&column=waiting&kernel=epan2&band=exact&histogram=true",
        "272 values, h = 5.53",
        [37.4679, 101.532, 0.0417215, 0.999992],
    ),
    (
        "v=1&data=peaks&bandwidth=isj&adaptive=1&units=standardized&view=cdf",
        "Data length = 10000, h = 0.0457",
        [-8.08122, 7.03595, 1.0, 7.03595],
    ),
    ("v=1&data=file:survey.csv&column=wage", "301 values, h = 0.151", [-0.559559, 22.061, 0.677705, 1.0]),
    (
        "v=1&data=file:survey.csv&column=wage&compare=hours&weights=w&bounds=-9.0,&references=normal",
        "602 values, h = 0.205",
        [-9.0, 22.2783, 0.64653, 1.0],
    ),
    (
        "v=1&data=rain&column=precipitation&atoms=0.0&scale=log&scale_constants=0.0&debias=true&bandwidth=0.6"
        "&log_x=true&chosen=atoms,bandwidth,debias,log_x,scale,scale_constants",
        "1,461 values, h = 0.6 on the log scale",
        [0.116782, 4.09075, 0.280293, 0.42642],
    ),
    (
        "v=1&data=penguins&column=flipper_length_mm&group=species&where=body_mass_g>=3500&bandwidth=3.0"
        "&layout=ridgeline&height=count",
        "271 values, h = 3",
        [166, 222, 11.1619, 194],
    ),
    (
        "v=1&data=rain&column=temp_max&group=date&period=month&layout=ridgeline&bandwidth=1.5&between=10.0,20.0"
        "&shade=hdi",
        "1,461 values, h = 1.5",
        [-7.1, 23.2, 0.115687, 0.999999],
    ),
    (
        "v=1&data=penguins&column=body_mass_g&group=bill_length_mm&period=quartile&bandwidth=200.0&narrow_groups=true"
        "&baseline=&between=5000.0,&selected_rows=true&ask=true&sections=rows",
        "342 values, h = 200",
        [2050, 5475, 0.000920644, 0.999998],
    ),
    (
        "v=1&data=file:survey.csv+%2B+outlier.parquet&column=hours&types=w%3Dtext&group=&bandwidth=0.5",
        "301 values, h = 0.5",
        [-2.89942, 7.1188, 0.364796, 0.999999],
    ),
]


@pytest.mark.parametrize(("query", "subtitle", "values"), LINKS)
def test_links_keep_their_picture(visit, server, query, subtitle, values):
    visitor = visit(f"{server}?{query}")
    until(lambda: visitor.subtitle() == subtitle)
    curve = visitor.data()
    assert [curve["x"][0], curve["x"][-1], curve["y"].max(), np.trapezoid(curve["y"], curve["x"])] == as_released(
        values
    )


@pytest.mark.parametrize(
    ("query", "words"),
    [
        (
            "v=1&data=faithful&column=eruptions&tab=two-columns&against=waiting&pairing=given&smoothing=2.0",
            ["Smoothing × 2", "waiting", "0.78"],
        ),
        ("v=1&data=faithful&column=eruptions&tab=risk&risk_anyway=true&p=0.05", ["kernel-quantile", "Kupiec"]),
    ],
)
def test_links_keep_their_other_tabs(visit, server, query, words):
    visitor = visit(f"{server}?{query}", chart=False)
    for word in words:
        visitor.sees(word)
    assert visitor.page.get_by_text("was ignored").count() == 0
