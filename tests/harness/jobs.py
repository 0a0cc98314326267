"""Jobs for worker processes, which must be able to import them."""

import time

from service.base._errors import BadQuery


def spin(seconds):
    until = time.process_time() + seconds
    while time.process_time() < until:
        pass


def wait_for_file(path):
    while not path.exists():
        time.sleep(0.01)


def refuse():
    raise BadQuery("limit", "is wrong")
