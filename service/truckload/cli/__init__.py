"""The `truckload` command. Its modules import the solvers late, so that `--help` is quick."""

from truckload.cli.commands import main

__all__ = ["main"]
