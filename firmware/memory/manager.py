"""Decides which code is in the heap, and when dropping code is not enough.

Each open screen keeps the modules that were loaded when it opened. All others may be dropped.
"""

from firmware.memory import heap, imports

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from firmware.memory.restart import Restart

    # The names of modules.
    Modules = tuple[str, ...]

_SCREENS = "firmware.screens."
_NETWORK = ("firmware.net.", "firmware.uploads.", "umqtt")


class Memory:
    """`pulse_modules` is `BeatStream.code_needed`."""

    def __init__(self, restart: "Restart", pulse_modules: "Callable[[bool], Modules]") -> None:
        self._restart = restart
        self._pulse_modules = pulse_modules
        # For each open screen, the modules that it keeps.
        self._kept: list[Modules] = []
        # The same for each module that requests of the phone's page share.
        self._shared: list[Modules] = []
        # The screen that is being preloaded, its modules so far, and whether all are there.
        self._preloaded_screen = ""
        self._preloaded_modules: Modules = ()
        self._is_preloaded = False
        self._top_screen_bytes = heap.SCREEN_BYTES
        self._has_uploaded = False
        imports.clear_heap = heap.before_keeping

    def load_screen(self, name: str, is_replacing: bool) -> "Any":
        """The module of a screen that is about to open."""
        if is_replacing:
            self._restart.has_closed_screen = True  # Even if the new one does not fit.
        if is_replacing or not self._kept:
            return imports.load(_SCREENS + name)
        if name != self._preloaded_screen:
            self.drop_unused_code()
        module = imports.load(_SCREENS + name)
        self._load_pulse_for(module)
        if not self._is_preloaded:
            self.make_room(heap.SCREEN_BYTES)
        return module

    def make_room(self, needed_bytes: int) -> None:
        """For the newest screen, while it has nothing to lose by a restart."""
        self._top_screen_bytes = needed_bytes
        if not heap.has_room_for_screen(needed_bytes):
            self._restart.restart_to_free_heap()

    def screens_changed(self, staying: int, has_new: bool, is_new_by_name: bool) -> None:
        """The first `staying` screens are still open, and a new one may be on top of them."""
        self._forget_preloaded()
        self._shared.clear()
        closed = self._kept[staying:]
        del self._kept[staying:]
        if closed:
            self._restart.has_closed_screen = True
            self._top_screen_bytes = heap.SCREEN_BYTES
            needed: Modules = ()
            if is_new_by_name:  # It needs what has been loaded since the closed one opened.
                needed = tuple([name for name in imports.loaded() if name not in closed[0]])
            elif has_new:  # It was made by the code of the closed one.
                needed = closed[0]
            imports.drop_all_but(self._kept[-1] + needed)
            heap.tidy()
        if has_new:
            self._kept.append(imports.loaded())

    def drop_unused_code(self) -> None:
        self._forget_preloaded()
        imports.drop_all_but(self._kept[-1])

    def drop_network_code(self) -> None:
        """After an upload. The rest of its code serves the record, which is still in use."""
        others = tuple([name for name in imports.loaded() if not name.startswith(_NETWORK)])
        imports.drop_all_but(self._kept[-1] + others)

    def preload(self, name: str, must_give_way: "Callable[[], bool]", is_working: bool) -> bool:
        """Drop the code that finished work has left, and load that of the screen with this name.

        Returns False if there is no memory to spare.
        """
        if imports.is_users_module(_SCREENS + name):
            name = ""  # A user's file may do anything when it is run, so it waits to be chosen.
        try:
            if name != self._preloaded_screen:
                self.drop_unused_code()
            elif not is_working:
                imports.drop_all_but(self._preloaded_modules or self._kept[-1])
            has_room = self._is_preloaded or heap.has_free(heap.PRELOAD_BYTES)
            if has_room and name and not self._is_preloaded:
                with heap.CompactLoading():
                    module = imports.load(_SCREENS + name, must_give_way)
                    is_whole = bool(module) and self._load_pulse_for(module, must_give_way)
                self._preloaded_screen, self._preloaded_modules = name, imports.loaded()
                self._is_preloaded = is_whole and heap.has_room_for_screen(heap.SCREEN_BYTES)
        except MemoryError:
            self.drop_unused_code()
            has_room = False
        if not (must_give_way() or is_working):  # Work would make new garbage at once.
            heap.collect()
        return has_room

    def load_for_request(
        self, name: str, shared: "Modules", is_large: bool, is_alone: bool
    ) -> "Generator[None, None, Any]":
        """A job that returns the module for a request. Other requests may still need their code.

        `shared` modules stay for the next request, as far as it names the same ones. Of two such
        lists, one must begin with the other.
        """
        if not is_large and (name in imports.loaded() or heap.has_free(heap.CROWDED_BYTES)):
            return imports.load(name)
        if is_alone:
            del self._shared[len(shared) :]
            imports.drop_all_but((self._kept + self._shared)[-1])
            yield
        heap.tidy()
        with heap.CompactLoading():
            while is_alone and len(self._shared) < len(shared):
                imports.load(shared[len(self._shared)])
                self._shared.append(imports.loaded())
            module = imports.load(name)
        yield
        heap.tidy()
        return module

    def preload_for_requests(self, names: "Modules") -> "Generator[None, None, Any]":
        """A job that returns the last module, or None if there is no room to spare for them."""
        module = None
        if heap.has_free(heap.CROWDED_BYTES):
            for name in names:
                module = imports.load(name)
                yield
        return module

    def has_room_for_bluetooth(self, has_detector: bool) -> bool:
        needed_bytes = heap.BLUETOOTH_BYTES + self._top_screen_bytes
        if not has_detector:
            needed_bytes += heap.DETECTOR_BYTES
        return heap.has_free(needed_bytes)

    def free_for_bluetooth(self) -> None:
        """A restart frees only what a screen or an upload has left, so none follows another."""
        restart_would_free_memory = self._restart.has_closed_screen or self._has_uploaded
        if restart_would_free_memory and len(self._kept) == 1:
            self._restart.restart_once()

    @property
    def is_reserved(self) -> bool:
        """Whether the heap has just been emptied for a screen or an upload, which goes first."""
        return self._restart.count > 0

    def release(self) -> None:
        """The work that needed the heap is done, or the user has moved on."""
        self._restart.count = 0

    def note_upload(self) -> None:
        self._has_uploaded = True

    def ran_out(self) -> None:
        """Work has met a MemoryError. This returns only if nothing more can be done for it."""
        self._restart.restart_to_free_heap(True)

    def start_afresh(self) -> None:
        """So that new settings take effect. This returns only if it cannot be done."""
        self._restart.restart_once()

    def _forget_preloaded(self) -> None:
        self._preloaded_screen, self._preloaded_modules, self._is_preloaded = "", (), False

    def _load_pulse_for(
        self, module: "Any", must_give_way: "Callable[[], bool] | None" = None
    ) -> bool:
        """The source of beats, if a screen's module needs one. False if it gave way."""
        if not self._is_preloaded and _has_class_that(module, "uses_pulse"):
            for needed in self._pulse_modules(_has_class_that(module, "needs_finger")):
                if not imports.load(needed, must_give_way):
                    return False
        return True


def _has_class_that(module: "Any", flag: str) -> bool:
    return any([getattr(each, flag, False) for each in module.__dict__.values()])
