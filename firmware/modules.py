"""Loading and dropping code. It lives in the heap, and all of it at once would not fit."""

import gc
import sys
from errno import ENOENT

import firmware
import heart

_DISPENSABLE = ("firmware.", "heart.", "umqtt")
# A second copy of an exception class would slip past the `except` of the first.
_ALWAYS_KEPT = ("firmware.net", "firmware.net.error")
_PACKAGES = ("board", "classic", "net", "pages", "screens", "store", "ui")
_FOLDER = (0x4000, 0, 0, 0, 0, 0, 0, 0, 0, 0)
_FILE = (0x8000, 0, 0, 0, 0, 0, 0, 0, 0, 0)


class _CompiledCode:
    """A view of the flash that knows without looking what the importer will ask about."""

    def mount(self, _read_only: bool, _format: bool) -> None:
        pass

    def stat(self, path: str) -> "tuple[int, ...]":
        name = path.rpartition("/")[2]
        if name in _PACKAGES:
            return _FOLDER
        if name.endswith(".mpy") and name != "__init__.mpy":
            return _FILE
        raise OSError(ENOENT)

    def open(self, path: str, mode: str) -> object:
        return open(path, mode)


def shorten_imports() -> None:
    """An import searches the flash four times, at 3 ms each, where a built tree needs one."""
    if __file__.endswith(".mpy"):
        import vfs

        vfs.mount(_CompiledCode(), "/code")
        # In MicroPython a package has one path, not a list.
        firmware.__path__ = "/code/firmware"  # type: ignore[assignment]
        heart.__path__ = "/code/lib/heart"  # type: ignore[assignment]


class Modules:
    """Remembers which modules are loaded now, as the ones to keep.

    As a `with` block, it drops what was imported inside the block.
    """

    def __init__(self) -> None:
        self._kept = tuple(sys.modules) + _ALWAYS_KEPT

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_error: object) -> None:
        self.release()

    def release(self) -> None:
        """Forget the rest. Code that is still in use lives on, through those who use it."""
        for name in sorted(sys.modules, reverse=True):
            if name not in self._kept and name.startswith(_DISPENSABLE):
                del sys.modules[name]
                package, _, member = name.rpartition(".")
                if hasattr(sys.modules.get(package), member):
                    delattr(sys.modules[package], member)
        gc.collect()
