"""Opens, builds, closes and pickles a Tables.

Imports are inside the functions that need them, so that importing the package stays quick.
"""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING, Any, Self

from .._errors import TableError
from .._native import entry
from .._system import no_fork

if TYPE_CHECKING:
    from pathlib import Path

    from .._types import Bound
    from .mapping import Mapping


def absolute(path: str | os.PathLike[str]) -> str:
    """Expands ~ and the working folder, so that the path holds in any later process."""
    if not isinstance(path, (str, bytes, os.PathLike)):
        raise TypeError(f"path must be a str or a path object, not {type(path).__name__}")
    name = os.path.expanduser(os.fsdecode(path))
    return name if os.path.isabs(name) else os.path.join(os.getcwd(), name)


class TableFile(entry.MappedTable):
    """The base class of Tables, with the methods that manage its file."""

    _mapping: Mapping | None = None
    _limit: int
    _path: str | None
    _is_default: bool

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("use Tables.default(), Tables.build(path) or Tables.open(path)")

    @classmethod
    def _of(cls, mapping: Mapping, *, is_default: bool = False) -> Self:
        self = cls.__new__(cls)
        self._use(mapping, is_default=is_default)
        return self

    def _use(self, mapping: Mapping, *, is_default: bool) -> None:
        self._attach(*mapping.handle)
        self._limit, self._path, self._is_default = mapping.layout.limit, mapping.path, is_default
        self._mapping = mapping  # last, since it tells other threads that the rest is ready

    @classmethod
    def build(cls, path: str | os.PathLike[str], limit: Bound = 1_000_000) -> Self:
        """Writes the tables up to `limit` (at most 2**32 - 1), and returns them opened.

        The file appears whole or not at all. It replaces a table file, but any other file at the
        path raises FileExistsError.
        """
        with no_fork:
            from .build import build_file
            from .format import checked_limit

        return cls._of(build_file(absolute(path), checked_limit(limit)))

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> Self:
        """Maps a table file. This checks its header and size; only verify() reads the body."""
        with no_fork:
            from .mapping import Mapping

        name = absolute(path)
        try:
            return cls._of(Mapping.open(name))
        except FileNotFoundError as error:
            message = "No such table file; make one with `fastgcd precompute` or Tables.build"
            raise FileNotFoundError(error.errno, message, name) from None

    @classmethod
    def default(cls, limit: Bound | None = None) -> Self:
        """Opens the largest table in the user's cache, or the smallest that reaches `limit`.

        If none reaches the limit, which is 1,000,000 by default, one is built there.
        """
        with no_fork:
            from .cache import find_or_build

        return cls._of(find_or_build(limit), is_default=True)

    @property
    def limit(self) -> int:
        """The largest magnitude that the tables cover."""
        return self._limit

    @property
    def path(self) -> Path | None:
        """The file, or None where a read-only cache left the table in memory."""
        with no_fork:
            from pathlib import Path

        return Path(self._path) if self._path else None

    @property
    def _numba_type_(self) -> Any:
        """The type in compiled code, which Numba may ask for before it has loaded fastgcd.numba."""
        if "numba" not in sys.modules:  # then a tool is listing the attributes
            raise AttributeError("_numba_type_")
        with no_fork:
            return import_module("fastgcd.numba")._TablesType()

    def verify(self) -> None:
        """Reads the whole file, and raises TableError if it has changed since it was written."""
        self._open_mapping().verify()

    def close(self) -> None:
        """Unmaps the file, once any call that another thread has begun is done with it."""
        self._mapping = None
        self._attach()

    def _open_mapping(self) -> Mapping:
        mapping = self._mapping
        if mapping is None:
            raise ValueError(
                "these Tables are closed; get new ones from Tables.open or Tables.default"
            )
        return mapping

    def __enter__(self) -> Self:
        self._open_mapping()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return (
            f"<{'' if self._mapping else 'closed '}Tables limit={self._limit} path={self._path!r}>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        self._open_mapping()
        return type(self)._restore, (self._path, self._limit, self._is_default)

    @classmethod
    def _restore(cls, path: str | None, limit: int, is_default: bool) -> Self:
        """Unpickles. On a machine without the file, a default table comes from its own cache."""
        with no_fork:
            from .format import table_error
            from .mapping import Mapping

        with suppress(*((OSError, TableError) if is_default else ())):
            if path:
                mapping = Mapping.open_checked(path) if is_default else Mapping.open(path)
                if mapping.layout.limit < limit:
                    raise table_error(path, f"no longer reaches {limit}, as it did when pickled")
                return cls._of(mapping, is_default=is_default)
        return cls.default(limit)

    def _check_file(self) -> None:
        """Raises if the table cannot be read. The C entry calls this before it runs a kernel."""
        self._open_mapping().pointer()
