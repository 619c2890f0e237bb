import sys

from ghp.console import run_command
from ghp.sweep.command import main

if __name__ == "__main__":
    raise SystemExit(run_command(main, sys.argv[1:]))
