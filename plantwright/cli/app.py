"""The command tree, and how a command ends: its exit status and its last message."""

import io
import sys
from typing import Annotated

import typer

from plantwright.cli import commissioning, deployment, plants, solve
from plantwright.failure import RunFailed

EXIT_FAILED, EXIT_BAD_INPUT = 1, 2

app = typer.Typer(
    name="plantwright",
    help="Multi-agent plant control: simulate a shift, then run the same agents against real PLCs.",
    epilog="Exit status: 0 done, 1 no plan exists or the run failed, 2 bad input.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (
    plants.run,
    plants.simulate,
    plants.init,
    commissioning.check,
    commissioning.tags,
    commissioning.plc_sim,
    deployment.secrets,
    deployment.health,
):
    app.command()(command)
app.add_typer(solve.app, name="solve")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"plantwright {version('plantwright')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version and exit.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Declares the options that come before a command."""


def main() -> None:
    """Runs the command line. Typer itself ends quietly on Ctrl-C and on a closed pipe."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Line by line, a closed pipe shows inside the command and not as the interpreter exits.
        # A name that the terminal cannot encode is no reason to fail.
        sys.stdout.reconfigure(line_buffering=True, errors="backslashreplace")
    try:
        app(prog_name="plantwright")
    except RunFailed as error:
        print(f"plantwright: {error}", file=sys.stderr)
        sys.exit(EXIT_FAILED)
    except Exception as error:
        from plantwright.files import BadInput  # imported late, as it brings the models with it

        if not isinstance(error, BadInput):
            raise
        print(f"plantwright: {error}", file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT)
