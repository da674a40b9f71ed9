import json

import numpy as np
import pytest
from click.testing import CliRunner

import kdeviz
from kdeviz.cli import cli

ASKED = "backtest example:usdjpy --volatility ewma --p 0.01 --window 252 --method historical"


def test_the_command_gives_the_librarys_ewma_backtest_and_its_coverage():
    prices = kdeviz.read("example:usdjpy").Close
    test = kdeviz.backtest(np.diff(np.log(prices)), method="historical", volatility="ewma")
    (row,) = json.loads(CliRunner().invoke(cli, f"{ASKED} --json").stdout)["rows"]
    found = row["violations"], row["coverage_p_value"], row["quantile_loss"]
    assert found == pytest.approx((test.violations, test.coverage_p_value, test.quantile_loss))
    assert CliRunner().invoke(cli, ASKED).stdout.split()[-3:] == ["252", "99%", f"{test.coverage_p_value:.3f}"]
