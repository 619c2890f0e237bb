"""The cores and the memory that this process may use."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

_CGROUPS = Path("/sys/fs/cgroup")


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quotas = _cgroup_numbers("", "cpu.max") + [
        quota + period
        for quota, period in zip(
            _cgroup_numbers("cpu", "cpu.cfs_quota_us"),
            _cgroup_numbers("cpu", "cpu.cfs_period_us"),
            strict=False,
        )
    ]
    return min([cores] + [max(1, round(quota / period)) for quota, period in quotas])


@cache
def usable_memory() -> int:
    """Bytes, within the machine's size and any limit of a container, a batch job or `ulimit`."""
    limits = [int(psutil.virtual_memory().total)]
    found = _cgroup_numbers("", "memory.max") + _cgroup_numbers("memory", "memory.limit_in_bytes")
    limits += [numbers[0] for numbers in found]
    with suppress(ImportError):
        import resource

        limits += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_RSS)]
    return min(limit for limit in limits if limit > 0)


def _cgroup_numbers(controller: str, name: str) -> list[list[int]]:
    """The limits in this file of our control group and of each above it. Version 2 has no controller."""
    found = []
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controller not in controllers.split(","):
                continue
            own = Path(group.lstrip("/"))
            for folder in (own, *own.parents):
                with suppress(OSError):
                    words = (_CGROUPS / controller / folder / name).read_text().split()
                    if words and all(word.isdigit() for word in words):
                        found.append([int(word) for word in words])
    return found
