"""The Pico W's flash: real littlefs, with the board's geometry, on bytes in memory."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from littlefs import FileHandle, LittleFS, LittleFSError, UserContext, lfs

BLOCK_BYTES = 4096
BLOCKS = 212

# Typical times for the board's flash chip, during which interrupts are off.
_ERASE_US = 45_000
_PROGRAM_US = 400
_PAGE_BYTES = 256
# As MicroPython opens files. The library's own "a" would not create one.
_WRITE = lfs.LFSFileFlag.wronly | lfs.LFSFileFlag.creat
_FLAGS = {
    "rb": lfs.LFSFileFlag.rdonly,
    "wb": _WRITE | lfs.LFSFileFlag.trunc,
    "ab": _WRITE | lfs.LFSFileFlag.append,
}


class _Chip(UserContext):  # type: ignore[misc]
    def __init__(self, image: bytearray) -> None:
        self.buffer = image
        self.on_busy: Callable[[int], None] = lambda _us: None

    def read(self, _config: Any, block: int, offset: int, size: int) -> bytearray:
        start = block * BLOCK_BYTES + offset
        return self.buffer[start : start + size]

    def prog(self, _config: Any, block: int, offset: int, data: bytes) -> int:
        start = block * BLOCK_BYTES + offset
        self.buffer[start : start + len(data)] = data
        self.on_busy(_PROGRAM_US * len(data) // _PAGE_BYTES)
        return 0

    def erase(self, _config: Any, block: int) -> int:
        self.buffer[block * BLOCK_BYTES : (block + 1) * BLOCK_BYTES] = b"\xff" * BLOCK_BYTES
        self.on_busy(_ERASE_US)
        return 0


class Flash:
    """An empty filesystem, or the one in `image`. Errors are OSErrors, numbered as on the board."""

    def __init__(self, image: bytes | None = None) -> None:
        self.chip = _Chip(bytearray(image or b"\xff" * BLOCK_BYTES * BLOCKS))
        self._fs = LittleFS(
            self.chip,
            mount=False,
            block_size=BLOCK_BYTES,
            block_count=BLOCKS,
            read_size=32,
            prog_size=_PAGE_BYTES,
            cache_size=1024,
            block_cycles=100,
        )
        if image is None:
            self._fs.format()
        with _os_errors():
            self._fs.mount()

    @property
    def image(self) -> bytes:
        return bytes(self.chip.buffer)

    def write(self, files: Mapping[str, bytes]) -> None:
        for name, content in files.items():
            if "/" in name:
                self._fs.makedirs(name.rpartition("/")[0], exist_ok=True)
            with self.open(name, "wb") as file:
                file.write(content)

    def files(self) -> dict[str, bytes]:
        found = {}
        for folder, _, names in self._fs.walk("/"):
            for name in names:
                path = f"{folder}/{name}".lstrip("/")
                with self.open(path, "rb") as file:
                    found[path] = file.read()
        return found

    @contextmanager
    def open(self, path: str, mode: str) -> Iterator[Any]:
        with (
            _os_errors(),
            FileHandle(self._fs.fs, lfs.file_open(self._fs.fs, path, _FLAGS[mode])) as file,
        ):
            yield file

    def stat(self, path: str) -> tuple[int, ...]:
        with _os_errors():
            return (0, 0, 0, 0, 0, 0, self._fs.stat(path).size)

    def statvfs(self, _path: str) -> tuple[int, ...]:
        """As MicroPython answers: it counts the two blocks of each folder twice."""
        folders = sum(len(names) for _, names, _ in self._fs.walk("/"))
        return (BLOCK_BYTES, BLOCK_BYTES, BLOCKS, BLOCKS - self._fs.used_block_count - 2 * folders)

    def ilistdir(self, path: str) -> Iterator[tuple[str]]:
        with _os_errors():
            return iter([(name,) for name in self._fs.listdir(path)])

    def mkdir(self, path: str) -> None:
        with _os_errors():
            self._fs.mkdir(path)

    def remove(self, path: str) -> None:
        with _os_errors():
            self._fs.remove(path)

    def rename(self, old: str, new: str) -> None:
        with _os_errors():
            self._fs.rename(old, new)


@contextmanager
def _os_errors() -> Iterator[None]:
    try:
        yield
    except LittleFSError as error:
        raise OSError(-error.code) from error
    except FileNotFoundError as error:
        raise OSError(2) from error
    except FileExistsError as error:
        raise OSError(17) from error
