"""How many cores this process can keep busy."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path


def usable_cores(root: Path = Path("/")) -> int:
    """The cores that it may run on, or fewer if a container's CPU quota pays for fewer."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [cores or 1, *map(_quota, _control_groups(root))]
    # It is rounded down, since a worker on part of a core would pause while its agent's clock runs.
    return max(int(min(limits)), 1)


def _control_groups(root: Path) -> Iterator[Path]:
    """The folders of this process's groups and their ancestors, each of which may set a quota.

    A container often mounts its own group at the top, so some of these do not exist.
    """
    with contextlib.suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            group = Path(name.lstrip("/"))
            for mount in _mounts(controllers):
                for folder in (group, *group.parents):
                    yield root / "sys/fs/cgroup" / mount / folder


def _mounts(controllers: str) -> set[str]:
    """The folders in which a hierarchy with these controllers may limit the CPU."""
    if not controllers:
        return {""}  # cgroup v2 has one hierarchy, which is mounted at the top.
    return {controllers, "cpu"} if "cpu" in controllers.split(",") else set()


def _quota(group: Path) -> float:
    """The cores that a group may use. For no limit, cgroup v2 writes `max` and v1 writes -1."""
    for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with contextlib.suppress(OSError, ValueError):
            text = " ".join((group / file).read_text() for file in files)
            quota, period = map(int, text.split())
            if quota > 0 and period > 0:
                return quota / period
    return float("inf")
