"""The commands by which a queue takes, lists and cancels jobs."""

import re
import subprocess
import tempfile
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

_MOST_SECONDS = 60
_CANCELLED_AT_ONCE = 8
_BUSY = re.compile(r"time.?d? ?out|temporar|try again|(unable to|cannot|could not) (contact|connect)", re.I)
_UNKNOWN_JOB = re.compile(r"invalid job id|unknown job id|job has finished", re.I)


class RefusedError(Exception):
    @property
    def is_passing(self) -> bool:
        """Whether the controller says that it is busy, rather than that the job is wrong."""
        return bool(_BUSY.search(str(self)))


@dataclass(frozen=True)
class Queue:
    submit_command: str
    cancel_command: str
    status_command: str

    def submit(self, script: str) -> str:
        """The job's number. Raises RefusedError."""
        with tempfile.NamedTemporaryFile("w", suffix=".sh", encoding="utf-8") as file:
            file.write(script)
            file.flush()
            done = _run(self.submit_command, file.name)
        # A site's wrapper may print other numbers first.
        numbers = re.findall(r"Submitted batch job ([0-9]+)", done.stdout)
        numbers = numbers or re.findall(r"^([0-9]+)(?:[.;]\S*)?\s*$", done.stdout, re.MULTILINE)
        numbers = numbers or re.findall(r"[0-9]+", done.stdout)[:1]
        if done.returncode or not numbers:
            said = " ".join((done.stderr or done.stdout).split())
            raise RefusedError(said or f"exit code {done.returncode}, and no job's number")
        return str(numbers[-1])

    def cancel(self, jobs: Collection[str]) -> None:
        """One that is missed ends by itself, when it finds no scheduler."""
        with ThreadPoolExecutor(_CANCELLED_AT_ONCE) as pool:
            for job in jobs:
                pool.submit(_run, self.cancel_command, job)

    def has_ended(self, job: str) -> bool | None:
        """None if there is no command to ask."""
        arguments = ("-h", "-o", "%i", "-j", job) if self.status_command == "squeue" else (job,)
        try:
            done = _run(self.status_command, *arguments)
        except RefusedError as error:
            return False if error.is_passing else None
        if done.returncode:
            return bool(_UNKNOWN_JOB.search(done.stderr + done.stdout))
        # Torque goes on listing a job for a while, in the state C.
        rows = [line.split() for line in done.stdout.splitlines() if re.match(rf"\s*{job}\b", line)]
        return all(row[-2:-1] in (["C"], ["F"]) for row in rows)


QUEUES = {"slurm": Queue("sbatch", "scancel", "squeue"), "pbs": Queue("qsub", "qdel", "qstat")}


def _run(*command: str) -> subprocess.CompletedProcess[str]:
    try:
        # In a session of its own, so that Ctrl-C cannot leave a job whose number we never learnt.
        return subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            timeout=_MOST_SECONDS,
            start_new_session=True,
        )
    except subprocess.TimeoutExpired:
        raise RefusedError(f"timed out after {_MOST_SECONDS} s") from None
    except OSError as error:
        raise RefusedError(str(error.strerror)) from None
