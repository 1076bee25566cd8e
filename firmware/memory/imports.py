"""Loading and dropping code. It lives in the heap, and all of it at once would not fit."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    Result = TypeVar("Result")

_DISPENSABLE = ("firmware.", "heart.", "umqtt")
# A second copy of an exception class would slip past the `except` of the first, and a second
# `watched_time` would not be the one that a user's screen sleeps with.
_ALWAYS_KEPT = ("firmware.net", "firmware.net.error", "firmware.user_code.watched_time")
# Python looks on the flash for each of these at every `import`, which takes 4 ms.
_BUILT_IN = "array binascii errno io json machine os re select struct time"

# The source files that a user has saved on the board, which take the place of compiled modules.
edits: "list[str]" = []
# The paths of the screens that a user has added, once a menu has looked. They may be compiled.
added_screens: "list[str]" = []
# The path of the detector in use, if it is the user's own. It may be an edit or compiled.
own_detector = ""
# The user's files that have had a mistake since the start.
left_out: "list[str]" = []
# Called before each module is loaded. To import `heap` here would be too soon for an edit of it.
clear_heap: "Callable[[], None] | None" = None
_must_give_way: "Callable[[], bool] | None" = None
# What `load` has yet to import. Each module is needed by the one before it.
_wanted: "list[str]" = []
# All that it has put on that list.
_begun: "list[str]" = []
_latest_path = ""


class _TooDeep(BaseException):
    """No `except Exception` around an import may catch it."""


def find_edits() -> None:
    import os

    folders = ["firmware", "lib/heart"]
    for folder in folders:
        try:
            for entry in os.ilistdir(folder):
                name = entry[0]
                if "." not in name:
                    folders.append(folder + "/" + name)
                elif name.endswith(".py") and name != "__init__.py":
                    edits.append(folder + "/" + name)
        except OSError:
            pass  # It is not a folder.


def is_users(path: str) -> bool:
    """Whether the user has saved this file on the board, or has had it compiled with ours."""
    is_helper = path.startswith("firmware/screens/") and "/_" in path
    is_added = is_helper or path in added_screens or path == own_detector
    # A file that is left out already cannot be blamed again, or the meter might start for ever.
    return path in edits or (is_added and path not in left_out)


def is_users_module(name: str) -> bool:
    """For a module of the firmware. It is quick where the user has added nothing."""
    return bool(edits or added_screens) and is_users(name.replace(".", "/") + ".py")


def users_classes(kind: type) -> "list[type]":
    """The class and those that it comes from, as far as they are in a user's files."""
    found = [kind] if is_users_module(getattr(kind, "__module__", "")) else []
    for base in kind.__bases__:
        found += users_classes(base)
    return found


def prepare() -> None:
    """Call first. It makes imports quick."""
    paths, sys.path = sys.path, []
    for name in _BUILT_IN.split():
        try:
            sys.modules[name] = sys.modules.get(name) or __import__(name)
        except ImportError:
            pass  # On this port it is a file, and is found in the usual way.
    sys.path = paths
    # MicroPython loads `rp2` when it starts. That is the built-in `_rp2` and 1.4 kB of assembler.
    if sys.modules.pop("rp2", None):
        __import__("__main__").__dict__["rp2"] = __import__("_rp2")


def load(name: str, must_give_way: "Callable[[], bool] | None" = None) -> "Any":
    """Import a module. To preload it, give `must_give_way`: once that says so, None is returned.

    An import inside another takes a tenth of the stack, and an interrupt that finds the stack full
    is switched off for good. So where imports nest too deeply, an inner module goes first.
    """
    global _must_give_way, _latest_path
    _must_give_way = must_give_way
    _wanted[:] = _begun[:] = [name]
    try:
        while _wanted:
            _latest_path = ""
            try:
                __import__(_wanted[-1])
                _wanted.pop()
            except _TooDeep:
                pass
            except ImportError:
                if must_give_way or len(_wanted) == 1:
                    raise
                _wanted.pop()  # It fails again where it is imported, which names that line.
    except ImportError:
        if not must_give_way:
            raise
    finally:
        _must_give_way = None
        _wanted.clear()
        _begun.clear()
    return sys.modules.get(name)


def before_load(path: str, is_deep: bool = False) -> None:
    """A user's file is never preloaded: it is slow to compile, and may do anything when run."""
    global _latest_path
    if _must_give_way and (path.endswith(".py") or _must_give_way()):
        raise ImportError
    importer, _latest_path = _latest_path, path
    if is_deep and _wanted and importer:
        for inner in (importer, path):  # Starting again from the importer takes the fewest tries.
            name = inner[1 : inner.rfind(".")].replace("/", ".")
            name = name if name.startswith("heart.") else "firmware." + name
            if name not in _begun:
                _begun.append(name)
                _wanted.append(name)
                raise _TooDeep
    if clear_heap:
        clear_heap()


def call_and_drop(function: "Callable[[], Result]") -> "Result":
    """Call a function, and then drop the code that it has loaded."""
    before = loaded()
    result = function()
    drop_all_but(before)
    return result


def loaded() -> "tuple[str, ...]":
    """The modules that are in the heap now."""
    return tuple(sys.modules)


def drop_all_but(kept: "tuple[str, ...]") -> None:
    """Code that is still in use lives on, through those who use it."""
    for name in loaded():
        if name not in kept and name.startswith(_DISPENSABLE) and name not in _ALWAYS_KEPT:
            del sys.modules[name]
            package, _, member = name.rpartition(".")
            if hasattr(sys.modules.get(package), member):
                delattr(sys.modules[package], member)
    # After an import that failed, MicroPython's table of modules still points to the half-loaded
    # one, and so keeps all that it had imported. A new table does not.
    modules = list(sys.modules.items())
    sys.modules.clear()
    sys.modules.update(modules)
