"""DNS on the meter's own network. Every name leads to the meter, so a phone offers to sign in."""

import socket

# All of these are from RFC 1035, sections 3.1 and 4.1.
_HEADER_BYTES = 12
# The header and the longest question. Each look for a query leaves this much garbage.
_LIMIT_BYTES = 271
_LONGEST_LABEL = 63
# Bits of the header's third byte. The first five are 0 in a plain query.
_REPLY_AND_OPCODE = 0xF8
_AUTHORITATIVE_REPLY = 0x84
_RECURSION_DESIRED = 0x01
# A bit of its fourth byte.
_RECURSION_AVAILABLE = 0x80
# The type and the class of an IPv4 address.
_IPV4 = b"\0\1\0\1"
# A pointer to the name in the question.
_SAME_NAME = b"\xc0\x0c"
# The phone must not remember the answer, or it would go on using it at home.
_NO_TIME_TO_LIVE = b"\0\0\0\0"


class NameServer:
    def __init__(self, host: str) -> None:
        self._address = bytes([int(part) for part in host.split(".")])
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._socket.bind((host, 53))
        self._socket.setblocking(False)

    def answer_one(self) -> bool:
        """Returns whether anyone had asked."""
        try:
            query, asker = self._socket.recvfrom(_LIMIT_BYTES)
            if reply := _reply_to(query, self._address):
                self._socket.sendto(reply, asker)
        except (OSError, MemoryError):  # The phone asks again.
            return False
        return True

    def close(self) -> None:
        self._socket.close()


def _reply_to(query: bytes, address: bytes) -> bytes:
    """Anything but a plain query with one question gets no reply."""
    # A name is a row of labels, each after its length, and ends with a length of 0.
    name_end = _HEADER_BYTES
    while name_end < len(query) and 0 < query[name_end] <= _LONGEST_LABEL:
        name_end += query[name_end] + 1
    question_end = name_end + 1 + len(_IPV4)
    if question_end > len(query) or query[name_end]:
        return b""
    query_id, flags, question_count = query[:2], query[2], query[4:6]
    if flags & _REPLY_AND_OPCODE or question_count != b"\0\1":
        return b""
    question = query[_HEADER_BYTES:question_end]
    # Other types, such as IPv6, get a reply with no answer, so that the phone does not wait.
    answer, answer_count = b"", 0
    if question[-len(_IPV4) :] == _IPV4:
        answer = _SAME_NAME + _IPV4 + _NO_TIME_TO_LIVE + bytes([0, len(address)]) + address
        answer_count = 1
    reply_flags = bytes([_AUTHORITATIVE_REPLY | flags & _RECURSION_DESIRED, _RECURSION_AVAILABLE])
    counts = question_count + bytes([0, answer_count, 0, 0, 0, 0])
    return query_id + reply_flags + counts + question + answer
