"""A run never outlives its call."""

import threading

import pytest
from support import instance

import ppicod


@pytest.mark.parametrize("error", [ZeroDivisionError, SystemExit])
def test_a_progress_callback_that_raises_ends_the_run(error):
    def fail(_status):
        raise error

    before = set(threading.enumerate())
    with pytest.raises(error):
        ppicod.solve(instance("random-200x50"), iterations=10**12, progress=fail)
    for thread in set(threading.enumerate()) - before:
        thread.join(20)
    assert set(threading.enumerate()) <= before
