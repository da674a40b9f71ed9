"""The command line."""

import sys
import warnings
from importlib import import_module

import click

from kdeviz import __version__
from kdeviz.commands.console import note, print_error, suit_the_console
from kdeviz.errors import KdevizError

# Each command's module and function, and its line in --help. A command is imported only when it runs.
COMMANDS = {
    "backtest": ("backtest", "backtest", "Give each instrument's value at risk, and backtest the models."),
    "compare": ("compare", "compare", "Give percentiles, and how they differ between groups, columns or files."),
    "estimate": ("estimate", "estimate", "Estimate the density of a column."),
    "explain": ("explain", "explain", "List the other columns that go with a column's shape, or with a range of it."),
    "open": ("serve", "open_app", "Open the app on 127.0.0.1."),
    "report": ("report", "report", "Write one page with every column, after what changed and what deserves a look."),
    "serve": ("serve", "serve", "Host the app for a team."),
    "simulate": ("simulate", "simulate", "Compare estimators by their mean integrated squared error."),
}
EXAMPLES = """\b
Examples:
  kdeviz                                  open the app on an example
  kdeviz quotes.csv                       open it on a file
  kdeviz estimate quotes.csv --transform log-returns
  kdeviz compare before.csv after.csv --column latency
  kdeviz report before.csv after.csv --output changes.html
  kdeviz explain requests.csv --column latency --between 500,
  kdeviz backtest quotes.csv
  kdeviz serve --data-dir ./data
"""


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module, function, _ = COMMANDS[cmd_name]
        return getattr(import_module(f"kdeviz.commands.{module}"), function)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (*_, summary) in COMMANDS.items()])

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Arguments that do not begin with a command are those of `open`."""
        if not args or args[0] not in (*COMMANDS, "--help", "-h", "--version"):
            args = ["open", *args]
        return super().parse_args(ctx, args)


@click.group(
    cls=_Commands,
    subcommand_metavar="[FILE] | COMMAND [ARGS]...",
    epilog=EXAMPLES,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 110},
)
@click.version_option(__version__, message="kdeviz %(version)s")
def cli() -> None:
    """See the distribution of a column of numbers. With no command, opens the app in your browser."""


def main(arguments: list[str] | None = None) -> None:
    """Every failure is one line on standard error."""
    suit_the_console()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: note(str(message))
            cli.main(arguments, "kdeviz", standalone_mode=False)
    except click.Abort:
        sys.exit(130)
    except (click.ClickException, KdevizError, OSError, MemoryError) as error:
        message = error.format_message() if isinstance(error, click.ClickException) else str(error)
        print_error(message or "There is not enough memory.")  # a MemoryError may have no words
        sys.exit(getattr(error, "exit_code", 1))
