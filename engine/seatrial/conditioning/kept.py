"""A cache that keeps many small results, or a few large ones."""

import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


class Kept(Generic[Key, Value]):
    """The least recently used go first, once there are `fewest` and they exceed `most_bytes`."""

    def __init__(
        self,
        make: Callable[[Key], Value],
        size: Callable[[Value], int],
        fewest: int,
        most_bytes: int,
    ) -> None:
        self._make, self._size, self._fewest, self._most_bytes = make, size, fewest, most_bytes
        self._held: dict[Key, tuple[Value, int]] = {}
        self._bytes, self._lock = 0, threading.Lock()

    def __call__(self, key: Key) -> Value:
        with self._lock:
            if found := self._held.pop(key, None):
                self._held[key] = found
                return found[0]
        value = self._make(key)
        with self._lock:
            if key not in self._held:
                self._held[key] = value, self._size(value)
                self._bytes += self._held[key][1]
            while len(self._held) > self._fewest and self._bytes > self._most_bytes:
                self._bytes -= self._held.pop(next(iter(self._held)))[1]
        return value

    def cache_clear(self) -> None:
        with self._lock:
            self._held, self._bytes = {}, 0
