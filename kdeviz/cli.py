"""The command line."""

import sys
import warnings

import click

from kdeviz import __version__
from kdeviz.commands.backtest import backtest
from kdeviz.commands.common import note, print_error, suit_the_console
from kdeviz.commands.estimate import estimate
from kdeviz.commands.explain import explain
from kdeviz.commands.serve import open_app, serve
from kdeviz.commands.simulate import simulate
from kdeviz.errors import KdevizError

EXAMPLES = """\b
Examples:
  kdeviz                                  open the app on an example
  kdeviz quotes.csv                       open it on a file
  kdeviz estimate quotes.csv --transform log-returns
  kdeviz explain requests.csv --column latency --between 500,
  kdeviz backtest quotes.csv
  kdeviz serve --data-dir ./data
"""


class _OpensByDefault(click.Group):
    """Arguments that do not begin with a command are those of `open`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or args[0] not in (*self.commands, "--help", "-h", "--version"):
            args = ["open", *args]
        return super().parse_args(ctx, args)


@click.group(
    cls=_OpensByDefault,
    commands=[open_app, serve, estimate, explain, backtest, simulate],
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
