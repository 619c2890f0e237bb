"""The commands of Slurm and PBS, as scripts that start each job at once on this machine."""

import os
import signal
from contextlib import suppress
from pathlib import Path

import psutil

LOOPBACK = next(name for name in psutil.net_if_addrs() if name in ("lo", "lo0"))
BUSY = {
    "slurm": "sbatch: error: Batch job submission failed: Socket timed out on send/recv operation",
    "pbs": "qsub: cannot connect to server head (errno=111)",
}

_SUBMIT = """
echo >> "$Q/calls"; n=$(($(wc -l < "$Q/calls")))
for refusal in "$Q/refuse-$n" "$Q/refuse-all"; do
    if [ -e "$refusal" ]; then cat "$refusal" >&2; exit 1; fi
done
cp "$1" "$Q/$n.sh"
set -m
bash "$Q/$n.sh" > "$Q/$n.log" 2>&1 &
echo $! > "$Q/$n.pid"
"""
_CANCEL = 'kill -KILL -- "-$(cat "$Q/$1.pid")"'
_IS_LISTED = 'n=${!#}; ps -o stat= -p "$(cat "$Q/$n.pid")" | grep -qv Z'
_COMMANDS = {
    "sbatch": _SUBMIT + 'echo "Project 4711 has 20 hours left"; echo "Submitted batch job $n"',
    "qsub": _SUBMIT + 'echo "$n.head"',
    "scancel": _CANCEL,
    "qdel": _CANCEL,
    "squeue": _IS_LISTED + ' && echo "$n"; exit 0',
    "qstat": _IS_LISTED
    + ' && echo "$n.head ghp me 0 R short" && exit; echo "Unknown Job Id $n" >&2; exit 153',
}


class FakeQueue:
    def __init__(self, kind, folder):
        self.kind, self.folder = kind, Path(folder).resolve()
        self.keys = (f"cluster={kind}", f"cluster.interface={LOOPBACK}")
        self.folder.mkdir()
        for name, text in _COMMANDS.items():
            (self.folder / name).write_text(f"#!/usr/bin/env bash\nQ='{self.folder}'\n{text}\n")
            (self.folder / name).chmod(0o755)

    def refuse(self, call, reason=None):
        """`call` counts the submissions from 1, or is "all"."""
        (self.folder / f"refuse-{call}").write_text(reason or BUSY[self.kind])

    def calls(self):
        return len((self.folder / "calls").read_text())

    def running(self):
        """The process group of each job that has not ended."""
        leaders = [int(text) for file in self.folder.glob("*.pid") if (text := file.read_text())]
        return [leader for leader in leaders if _is_running(leader)]

    def end_jobs(self):
        for leader in self.running():
            with suppress(ProcessLookupError):
                os.killpg(leader, signal.SIGKILL)


def _is_running(pid):
    with suppress(psutil.Error):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return False
