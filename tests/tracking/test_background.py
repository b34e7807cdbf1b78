"""The second process that does a command's logging."""

import os

import pytest

import lpfeatures as lp
from lpfeatures._errors import warn
from lpfeatures.tracking._background import BackgroundProcess


class Counter:
    count = 0

    def add(self, amount, progress):
        print("chatter")
        progress(amount, 10)
        if amount < 0:
            raise lp.InputError("negative")
        if amount == 0:
            warn("nothing")
        self.count += amount
        return self.count, os.getpid()

    def die(self, progress):
        os._exit(1)


def test_calls_run_in_order_elsewhere_and_their_faults_come_back():
    background, seen = BackgroundProcess(Counter()), []
    try:
        background.tell("add", 2)
        background.tell("add", -1)
        count, process = background.ask("add", lambda *done: seen.append(done), 3)
        assert (count, seen) == (5, [(3, 10)]) and process != os.getpid()
        with pytest.raises(lp.InputError, match="negative"):
            background.ask("add", None, -1)
        with pytest.warns(lp.InputWarning, match="nothing"):
            background.ask("add", None, 0)
        background.tell("die")
        with pytest.raises(lp.InputError, match="ended early"):
            background.ask("add", None, 1)
    finally:
        background.close()
