"""A reader with planted faults, which the fuzzer must find."""

import time


def misbehave(case, *_):
    if case == 0:
        raise KeyError("planted")
    while case == 1:
        pass
    if case == 2:
        hoard = b"x" * 320 * 2**20
        time.sleep(60)
        return bool(hoard)
    return True
