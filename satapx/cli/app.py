"""The `satapx` command: its subcommands, and errors as one line with an exit status."""

import sys
from typing import Annotated, NoReturn

import typer

from satapx import __version__
from satapx.cli.compare import compare
from satapx.cli.count import count, exact
from satapx.cli.encode import encode
from satapx.cli.graphs import nwt, ov, three_sum
from satapx.cli.output import emit, say
from satapx.errors import InputError, MissingPackageError, SatapxError

app = typer.Typer(
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command()(count)
app.command()(exact)
app.command()(encode)
app.command()(compare)
app.command()(ov)
app.command("3sum")(three_sum)
app.command()(nwt)


def _print_version(wanted: bool) -> None:
    if wanted:
        emit(f"satapx {__version__}")
        raise typer.Exit


@app.callback()
def _satapx(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Count solutions, with a proven guarantee, using solvers that only decide.

    \b
    Example:
      satapx count formula.cnf
    """


def main() -> NoReturn:
    sys.exit(run(sys.argv[1:]))


def run(arguments: list[str]) -> int:
    """Run one command line, and return its exit status."""
    command = typer.main.get_command(app)
    try:
        return command.main(arguments or ["--help"], "satapx", standalone_mode=False) or 0
    except typer.TyperException as error:
        say("error", " ".join(error.format_message().replace("Value error, ", "").split()))
        return error.exit_code
    except (SatapxError, OSError) as error:
        say("error", str(error))
        return 2 if isinstance(error, InputError | MissingPackageError) else 1
