"""Results kept with the object that they belong to, with no lock."""

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any, TypeVar
from weakref import WeakKeyDictionary

if TYPE_CHECKING:
    from functools import cached_property
else:

    class cached_property:
        """Python 3.11's holds one lock for all instances, so one visitor's slow curve would stop everyone's."""

        def __init__(self, compute: Callable[[Any], Any]) -> None:
            self._compute, self.__doc__ = compute, compute.__doc__

        def __get__(self, instance: Any, owner: Any = None) -> Any:
            if instance is None:
                return self
            return instance.__dict__.setdefault(self._compute.__name__, self._compute(instance))


Result = TypeVar("Result")
_SHELVES: WeakKeyDictionary[Any, dict[str, dict[Hashable, Any]]] = WeakKeyDictionary()


def remembered(owner: object, shelf: str, key: Hashable, compute: Callable[[], Result], most: int) -> Result:
    """`compute()`, kept while the owner lives and among the `most` last used on its shelf. It must not hold the owner.

    Nothing is pickled with the owner. Two threads may compute the same result, but neither waits.
    """
    kept = _SHELVES.setdefault(owner, {}).setdefault(shelf, {})
    result = kept.pop(key, None)
    kept[key] = result = compute() if result is None else result
    for stale in list(kept)[:-most]:
        kept.pop(stale, None)
    return result


__all__ = ["cached_property", "remembered"]
