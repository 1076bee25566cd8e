"""The OLED. A whole frame holds the bus for 24 ms, so only what changed is sent."""

from machine import I2C
from ssd1306 import SSD1306_I2C

from heart.viper import micropython, ptr32

_WIDTH = 128
_HEIGHT = 64
# Each twice, since the first transfer after a failed one can fail too.
_ADDRESSES = (0x3C, 0x3C, 0x3D, 0x3D)
# A page is a strip 8 pixels high: 128 bytes, compared as 32 words of four columns each.
_PAGE_WORDS = 32
_FRAME_WORDS = 256
_HEADER_BYTES = 8
_NO_OPERATION = 0xE3
# Page addressing is the one mode that the SSD1306 and the SH1106 share.
_PAGE_ADDRESSING = b"\x00\x20\x02"


@micropython.viper
def _next_change(frame: ptr32, shown: ptr32, word: int) -> int:
    """The first word from `word` on that differs, or 256."""
    while word < 256 and frame[word] == shown[word]:
        word += 1
    return word


@micropython.viper
def _take_run(frame: ptr32, shown: ptr32, start: int, run: ptr32) -> int:
    """Copy a run of changed words to `shown` and `run`; returns its length.

    A run ends with its page, or at three equal words: a new header costs less than they do.
    """
    page_end = (start | 31) + 1
    last = start
    word = start
    while word < page_end and word - last < 4:
        if frame[word] != shown[word]:
            last = word
            shown[word] = frame[word]
        run[word - start] = frame[word]
        word += 1
    return last + 1 - start


def _words(buffer: "bytearray | memoryview") -> ptr32:
    """Viper reads any buffer as words. Plain Python has to be told."""
    view = memoryview(buffer)
    return view.cast("I") if hasattr(view, "cast") else buffer  # type: ignore[return-value]


class Display(SSD1306_I2C):  # type: ignore[misc]
    """Draw in `frame`, then call `update`. The driver's own buffer mirrors the glass."""

    def __init__(self, bus: I2C, is_sh1106: bool) -> None:
        self.frame = bytearray(_WIDTH * _HEIGHT // 8)
        self.present = False
        self._brightness_pct = 100
        self._first_column = 0
        self.set_sh1106(is_sh1106)
        # Three commands place the cursor, then data follows. The first byte pads it to whole words.
        self._packet = bytearray(b"\x00\x80\xb0\x80\x00\x80\x10\x40" + bytes(_WIDTH))
        packet = memoryview(self._packet)
        # Slicing allocates, so a packet of each length is sliced once, here.
        self._packets = [packet[1 : _HEADER_BYTES + 4 * n] for n in range(_PAGE_WORDS + 1)]
        self._run = _words(packet[_HEADER_BYTES:])
        super().__init__(_WIDTH, _HEIGHT, bus)
        self._frame_words = _words(self.frame)
        self._shown_words = _words(self.buffer)

    def init_display(self) -> None:
        """Find the OLED, start it and blank it."""
        for address in _ADDRESSES:
            self.addr = address
            try:
                super().init_display()
                self._send_brightness()
            except OSError:
                continue
            self.present = True
            return

    def show(self) -> None:
        """Send the driver's whole buffer."""
        self.i2c.writeto(self.addr, _PAGE_ADDRESSING)
        for start in range(0, _FRAME_WORDS, _PAGE_WORDS):
            self._packet[_HEADER_BYTES:] = self.buffer[4 * start : 4 * start + _WIDTH]
            self._send(start, _PAGE_WORDS)

    def update(self) -> None:
        """Send what differs between `frame` and the glass."""
        if not self.present:
            return
        frame = self._frame_words
        shown = self._shown_words
        start = _next_change(frame, shown, 0)
        try:
            while start < _FRAME_WORDS:
                length = _take_run(frame, shown, start, self._run)
                self._send(start, length)
                start = _next_change(frame, shown, start + length)
        except OSError:
            self.present = False

    def check(self) -> None:
        """Notice an OLED that has gone, and bring the picture back to one that has returned."""
        if not self.present:
            self.init_display()
            self.update()
            return
        try:
            self.write_cmd(_NO_OPERATION)
        except OSError:
            self.present = False

    def set_brightness(self, percent: int) -> None:
        """At 0 the OLED sleeps."""
        self._brightness_pct = percent
        try:
            self._send_brightness()
        except OSError:
            self.present = False

    def set_sh1106(self, is_sh1106: bool) -> None:
        """An SH1106 has 132 columns of memory, with the glass on the middle 128."""
        first_column = 2 if is_sh1106 else 0
        if first_column != self._first_column:
            self._first_column = first_column
            self.present = False

    def _send_brightness(self) -> None:
        if self._brightness_pct:
            self.contrast(255 * self._brightness_pct // 100)
            self.poweron()
        else:
            self.poweroff()

    def _send(self, start: int, length: int) -> None:
        column = 4 * (start % _PAGE_WORDS) + self._first_column
        packet = self._packet
        packet[2] = 0xB0 | start // _PAGE_WORDS
        packet[4] = column & 0x0F
        packet[6] = 0x10 | column >> 4
        self.i2c.writeto(self.addr, self._packets[length])
