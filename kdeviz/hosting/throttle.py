"""Slows down an address that keeps giving wrong passwords."""

import ipaddress
import re
from collections import OrderedDict

FREE_ATTEMPTS = 5  # enough for anyone's typing
LONGEST_WAIT = 60  # seconds
REMEMBERED = 15 * 60  # seconds for which a wrong password counts
MOST_ADDRESSES = 10_000


class Throttle:
    """After the free attempts, each must wait twice as long as the last. Times are in seconds, on any one clock.

    An attempt counts as wrong until it is forgiven, so that sending many at once gains nothing.
    """

    def __init__(self) -> None:
        self._attempts: OrderedDict[str, list[float]] = OrderedDict()

    def attempt(self, address: str, now: float) -> float:
        """Count an attempt and return 0, or return how long it has still to wait."""
        source = _source(address)
        recent = [time for time in self._attempts.get(source, ()) if now - time < REMEMBERED]
        if len(recent) >= FREE_ATTEMPTS:
            turn = recent[-1] + min(2 ** (len(recent) - FREE_ATTEMPTS), LONGEST_WAIT)
            if now < turn:
                return turn - now
        self._attempts[source] = [*recent, now]
        self._attempts.move_to_end(source)
        if len(self._attempts) > MOST_ADDRESSES:
            self._attempts.popitem(last=False)
        return 0

    def forgive(self, address: str) -> None:
        """One attempt was right. The others stand, or one's own password would buy guesses at a colleague's."""
        if attempts := self._attempts.get(_source(address)):
            attempts.pop()


def _source(address: str) -> str:
    """Without the port that some proxies add, which differs each time. With IPv6, one subscriber has a whole /64."""
    if with_port := re.fullmatch(r"\[(.*)\](?::\d+)?|([^:]*):\d+", address):
        address = with_port[1] or with_port[2] or ""
    try:
        six = ipaddress.IPv6Address(address)
    except ValueError:
        return address
    return str(six.ipv4_mapped or ipaddress.IPv6Network((int(six), 64), strict=False))
