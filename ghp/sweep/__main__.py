import sys

from ghp.cli.console import run_command
from ghp.cli.sweep import main

if __name__ == "__main__":
    raise SystemExit(run_command(main, sys.argv[1:]))
