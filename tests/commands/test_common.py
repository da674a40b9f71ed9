"""What the commands share: flags that take lists, and output on a console with a narrow encoding."""

import io
import subprocess
import sys

import pytest

from kdeviz.cli import COMMANDS, cli, main


@pytest.fixture(params=["cp1252", "cp932"])
def console(request, monkeypatch):
    """Runs a command, and gives all that it wrote."""

    def run(*arguments):
        with monkeypatch.context() as patch:
            screen = io.TextIOWrapper(io.BytesIO(), request.param, write_through=True)
            patch.setattr(sys, "stdout", screen)
            patch.setattr(sys, "stderr", screen)
            try:
                main(list(map(str, arguments)))
            except SystemExit as stop:
                assert stop.code == 1
        return screen.buffer.getvalue().decode(request.param)

    return run


def test_help_is_readable(console):
    assert all("Usage:" in (text := console(name, "--help")) and "\\u" not in text for name in COMMANDS)
    assert "Fejer-type" in console("estimate", "--help").replace("é", "e")


def test_the_list_of_commands_says_what_each_one_says_of_itself(console):
    listing = " ".join(console("--help").split())
    for name in COMMANDS:
        assert f"{name} {cli.get_command(None, name).get_short_help_str(200)}" in listing


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_load_no_numerical_package(flag):
    code = f"import sys; from kdeviz.cli import main; main([{flag!r}]); print(*sys.modules)"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "kdeviz.cli" in printed and not {"numpy", "param", "pandas", "panel", "scipy"} & set(printed)


def test_a_name_in_other_letters_is_shown_or_escaped(console, tmp_path):
    (tmp_path / "prices.csv").write_text("Цена\n1\n2\n4\n", encoding="utf-8")
    for text in (
        console("estimate", tmp_path / "prices.csv"),
        console("estimate", tmp_path / "prices.csv", "--column", "x"),
    ):
        assert "Цена" in text or "\\u0426\\u0435\\u043d\\u0430" in text


def test_a_name_in_an_error_cannot_steer_the_terminal(console, tmp_path):
    (tmp_path / "odd.csv").write_text("a\x1b]0;title,b\n1,2\n3,5\n")
    text = console("estimate", tmp_path / "odd.csv", "--column", "x")
    assert "0;title" in text and "\x1b" not in text


def test_an_item_that_a_list_repeats_counts_once(console):
    backtest = "backtest", "example:usdjpy", "--days", 50, "--p", 0.01, "--window", 252
    assert console(*backtest, "--p", "0.010", "--window", "252,252") == console(*backtest)
