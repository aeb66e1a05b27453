"""`plantwright solve`: one optimizer alone, on problems from a file. An optimizer is imported only when it runs."""

import typer

from plantwright.cli.solve import feeding, fleet, grid, gtsp, paint, panels, weld

app = typer.Typer(help="Run one optimizer alone on the problems in a file.", no_args_is_help=True)

for command in (panels.panels, grid.grid, feeding.feeding, fleet.fleet, paint.paint, gtsp.gtsp, weld.weld):
    app.command()(command)
