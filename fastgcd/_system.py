"""What depends on the operating system. Written for POSIX and tested on Linux."""

from __future__ import annotations

import errno
import fcntl
import os
import stat

from ._errors import byte_size

MEMORY = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def usable_cpus(quota_file: str = "/sys/fs/cgroup/cpu.max") -> int:
    """The CPUs that this process may run on, or fewer if its container has a quota."""
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        with open(quota_file, "rb") as file:
            quota, period = map(int, file.read().split())
    except (OSError, ValueError):  # no such file, or the quota is "max"
        return cpus
    return max(1, min(cpus, -(-quota // period)))


def require_memory(size: int, what: str, remedy: str) -> None:
    """The kernel may grant more than it has, and kill the process when it is used."""
    if size > MEMORY:
        raise MemoryError(
            f"{what} would need {byte_size(size)}, and this machine has {byte_size(MEMORY)} of "
            f"memory; {remedy}"
        )


def open_regular(path: str) -> int | None:
    """A descriptor for reading, or None for a folder, pipe or device. Never blocks."""
    if not stat.S_ISREG(os.stat(path).st_mode):
        return None
    return os.open(path, os.O_RDONLY | os.O_NONBLOCK)


def lock(descriptor: int, *, wait: bool = True) -> None:
    """Ends when the descriptor is closed or its process dies."""
    fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))


def unlock(descriptor: int) -> None:
    """Closing is not enough if the process forked in the meantime."""
    fcntl.flock(descriptor, fcntl.LOCK_UN)


def reserve(descriptor: int, size: int) -> None:
    """Gives a file its size, so that a full disk shows now and not halfway."""
    disk = os.fstatvfs(descriptor)
    if disk.f_blocks and disk.f_bfree * disk.f_frsize < size:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    try:
        os.posix_fallocate(descriptor, 0, size)
    except (AttributeError, OSError) as error:  # not every system or file system has it
        if isinstance(error, OSError) and error.errno in NO_ROOM:
            raise
        os.ftruncate(descriptor, size)
