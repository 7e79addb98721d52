import os
import signal
import sys
import time

import pytest

from tailshift.errors import InputError, TailshiftError
from tailshift.parallel import in_parallel

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere all the work is done in one process")


def test_results_come_in_order_from_other_processes():
    def slowest_first(number):
        time.sleep(0.05 * (number == 0))
        return number, os.getpid()

    numbers, processes = zip(*in_parallel(slowest_first, range(30), 2), strict=True)
    assert numbers == tuple(range(30))
    assert os.getpid() not in processes


def test_the_error_is_the_first_in_order_and_not_in_time():
    def refuse(number):
        time.sleep(0.1 * (number == 0))
        raise InputError(f"item {number}")

    with pytest.raises(InputError, match="item 0"):
        list(in_parallel(refuse, range(5), 2))


def test_work_stays_only_a_few_items_ahead_of_its_reader(tmp_path):
    results = in_parallel(lambda number: (tmp_path / str(number)).touch(), range(200), 2)
    next(results)
    time.sleep(0.2)
    results.close()
    assert len(list(tmp_path.iterdir())) < 10


def test_a_killed_helper_ends_in_a_message():
    test = os.getpid()

    def die(_):
        assert os.getpid() != test
        os.kill(os.getpid(), signal.SIGKILL)

    with pytest.raises(TailshiftError, match="lack of memory"):
        list(in_parallel(die, range(3), 2))
