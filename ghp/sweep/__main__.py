import sys

from ghp.cli.commands.sweep import main
from ghp.cli.console import run_command

if __name__ == "__main__":
    raise SystemExit(run_command(main, sys.argv[1:]))
