"""How many cores this process can keep busy."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path


def usable_cores(root: Path = Path("/")) -> int:
    """The cores that it may run on, or fewer if a container's CPU quota pays for fewer."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # Rounded down: a worker on part of a core would be paused while its agent's clock runs.
    return max(int(min([cores or 1, *map(_quota, _control_groups(root))])), 1)


def _control_groups(root: Path) -> Iterator[Path]:
    """The folders of this process's groups and their ancestors, each of which may set a quota.

    A container often mounts its own group at the top, so some of these do not exist.
    """
    with contextlib.suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = Path(name.lstrip("/"))
                for mount in {controllers, controllers and "cpu"}:
                    for folder in (group, *group.parents):
                        yield root / "sys/fs/cgroup" / mount / folder


def _quota(group: Path) -> float:
    """In cores. For no limit, cgroup v2 writes `max` and v1 writes -1."""
    for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with contextlib.suppress(OSError, ValueError):
            quota, period = map(int, " ".join((group / f).read_text() for f in files).split())
            if quota > 0 < period:
                return quota / period
    return float("inf")
