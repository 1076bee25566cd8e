"""Simulated boards on serial ports, for the commands that need a board.

A port has the methods of mpremote's transport that `Device` calls, and runs the code that it is
given on a simulated board. The chip tests use mpremote itself.
"""

import json
from types import SimpleNamespace

from serial import SerialException

from picohrv.errors import UserError
from picohrv.meter import bootsel, connection
from picohrv.sim.board import Board, installed_flash

# `sys.implementation._mpy` on a Pico W.
ARMV6M = 4870


class Port:
    def __init__(self, name, board):
        self.device_name = name
        self.board = board
        self.serial = self
        self.timeout = None
        self.is_busy = False
        # The cable is pulled when code that has this in it arrives.
        self.unplugged_at = None
        self._names = {}
        self._is_started = False
        self._received = 0
        board.load("sys").implementation._mpy = ARMV6M

    @property
    def config(self):
        return json.loads(self.board.flash.files()["config.json"])

    def enter_raw_repl(self, timeout_overall):
        if self._is_started:
            self._is_started = False
            self.board.load("firmware.board.interrupts").has_ctrl_c = True
            self.board.run(1)
            self.board.flash.write({"boot.py": b""})
        self._names = {"__builtins__": vars(self.board.load("builtins"))}

    def exec_raw(self, code, timeout):
        if self.unplugged_at and self.unplugged_at in code:
            raise SerialException("device reports readiness to read but returned no data")
        start = len(self.board.console)
        try:
            exec(code, self._names)
        except Exception as error:
            return b"", f"Traceback:\n{type(error).__name__}: {error}".encode()
        return bytes(self.board.console[start:]), b""

    def exec_raw_no_follow(self, code):
        """Only code that the board starts with runs beside the caller."""
        script = f"try: exec({code!r})\nfinally: print(end='\\x04')"
        self.board.flash.write({"boot.py": script.encode()})
        self._received = len(self.board.console)
        self._is_started = True

    def fs_readfile(self, path, chunk_size):
        try:
            with self.board.flash.open(path, "rb") as file:
                return file.read()
        except OSError:
            raise FileNotFoundError(path) from None

    def read(self, _count):
        self.board.run(0.01)
        start, self._received = self._received, len(self.board.console)
        return self.board.console[start:]

    def write(self, data):
        self.board.type(data)

    def read_until(self, *_ending, **_limits):
        self.board.serial.typed.clear()

    def close(self):
        pass


class Hub:
    """The computer's USB ports."""

    def __init__(self, monkeypatch):
        self.ports = {}
        monkeypatch.setattr(connection, "comports", self._list)
        monkeypatch.setattr(connection, "_open", self._open)
        monkeypatch.setattr(bootsel, "_mounted_folders", list)

    def plug_in(self, config=None, files=None, **surroundings):
        flash = installed_flash(files)
        if config:
            flash.write({"config.json": json.dumps(config).encode()})
        board = Board(flash, **surroundings)
        number = len(self.ports) + 1
        board.hardware.unique_id = bytes.fromhex(f"e6614103e74500{number:02d}")
        self.ports[f"COM{number}"] = port = Port(f"COM{number}", board)
        return port

    def switch_off(self):
        for port in self.ports.values():
            port.board.switch_off()

    def _list(self):
        return [SimpleNamespace(device=name, vid=0x2E8A) for name in self.ports]

    def _open(self, name, _patience_s):
        if self.ports[name].is_busy:
            raise UserError(f"could not open {name}")
        return self.ports[name]
