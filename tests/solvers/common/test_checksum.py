import tracemalloc

import numpy as np
import pytest

from solvers.common.checksum import body_start, is_sealed, seal

# The published check value of CRC-32, that of "123456789".
CHECK = bytes.fromhex("cbf43926")[::-1]


@pytest.mark.parametrize(("mark", "padding"), [(b"OWA1", b""), (b"OWSEASN1", bytes(4))])
def test_the_layout_is_the_released_one_and_any_damage_shows(mark, padding):
    data = seal(mark, [b"1234", memoryview(b"56789")])
    assert data == mark + CHECK + padding + b"123456789"
    assert is_sealed(mark, data) and data[body_start(mark) :] == b"123456789"
    for at in range(len(data)):
        assert not is_sealed(mark, data[:at])
        assert not is_sealed(mark, data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :])


def test_a_large_array_is_copied_only_into_the_result():
    array = np.ones(1_000_000)
    tracemalloc.start()
    try:
        assert is_sealed(b"MARK", seal(b"MARK", [array.data]))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1.5 * array.nbytes
