"""The command line: options, progress and exit codes."""

from satapx.cli.app import main

__all__ = ["main"]
