"""The `plantwright` command. Commands import what they need when they run, so that `--help` answers at once."""

from plantwright.cli.app import main as main
