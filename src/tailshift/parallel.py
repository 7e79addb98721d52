"""One job's work, spread over the cores that Snakemake gave it."""

import multiprocessing
import sys
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from tailshift.errors import TailshiftError

Item = TypeVar("Item")
Result = TypeVar("Result")

_AHEAD_PER_PROCESS = 3

# Set in each helper process, which inherits both from the one that forked it.
_function: Callable[[Any], Any]
_items: Sequence[Any]


def in_parallel(
    function: Callable[[Item], Result], items: Sequence[Item], processes: int
) -> Generator[Result, None, None]:
    """Yield what ``map`` would, in the same order and with the same first error. Only a few results wait in memory.

    The helper processes are forked, so only the results must be picklable. Whatever else ``function`` changes is lost,
    and it must not read from a file that is already open, as all processes would share its position.
    """
    # Forking is safe only on Linux, and a fresh process would spend longer on imports than on its work.
    if min(processes, len(items)) < 2 or sys.platform != "linux":
        yield from map(function, items)
        return
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("fork"), _adopt, (function, items))
    waiting: deque[Future[Result]] = deque()
    try:
        for position in range(len(items)):
            waiting.append(pool.submit(_work_on, position))
            if len(waiting) > _AHEAD_PER_PROCESS * processes:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    except BrokenProcessPool:
        raise TailshiftError("A process was killed, most likely for lack of memory. Try --cores 1.") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _adopt(function: Callable[[Any], Any], items: Sequence[Any]) -> None:
    global _function, _items
    _function, _items = function, items


def _work_on(position: int) -> Any:
    return _function(_items[position])
