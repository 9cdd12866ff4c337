"""The `satapx` command: its subcommands, and errors as one line with an exit status."""

import gc
import sys
from typing import Annotated, NoReturn

import typer

from satapx import __version__
from satapx.cli.compare import compare
from satapx.cli.count import count, exact
from satapx.cli.encode import encode
from satapx.cli.graphs import nwt, ov, three_sum
from satapx.cli.output import emit, say
from satapx.cli.session import EXIT_STATUS
from satapx.cli.shortcut import plain_arguments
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
    # The collector would otherwise walk every imported module: here, in each fork, and at exit.
    gc.freeze()
    sys.exit(run(sys.argv[1:]))


def run(arguments: list[str]) -> int:
    """Run one command line, and return its exit status."""
    try:
        return _dispatch(arguments or ["--help"])
    except typer.Exit as end:
        return end.exit_code
    except KeyboardInterrupt:
        return EXIT_STATUS["interrupt"]
    except typer.TyperException as error:
        say("error", " ".join(error.format_message().replace("Value error, ", "").split()))
        return error.exit_code
    except (SatapxError, OSError) as error:
        say("error", str(error))
        return 2 if isinstance(error, InputError | MissingPackageError) else 1


def _dispatch(arguments: list[str]) -> int:
    commands = {
        c.name or c.callback.__name__: c.callback for c in app.registered_commands if c.callback
    }
    command = commands.get(arguments[0])
    if command and (values := plain_arguments(command, arguments[1:])) is not None:
        command(**values)
        return 0
    return typer.main.get_command(app).main(arguments, "satapx", standalone_mode=False) or 0
