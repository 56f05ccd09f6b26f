"""Damaged and made-up files give a table or one of our errors, and nothing else."""

import random

import numpy as np
import pytest

from causev import CausevError
from causev.io import reading
from causev.io.options import Options
from tests.causev.io.test_kinds import FILES
from tests.support import AGENCY, write

SAMPLES = [text.encode() for text, _ in FILES.values()] + [
    min(path for path in folder.iterdir() if path.name != "expected.csv").read_bytes()
    for folder in sorted(AGENCY.iterdir())
]
BITS = [*b',;\t| "#\n\r-.:/0', b"\xe4", b"Date", b"NA", b"1e999", b"2001-02-30", b"24:00", b"UTC+9"]


def damaged(content, rng):
    for _ in range(rng.randint(1, 4)):
        lines, at = content.split(b"\n"), rng.randrange(len(content) + 1)
        row, other = rng.randrange(len(lines)), rng.randrange(len(lines))
        bit = rng.choice(BITS)
        if isinstance(bit, int):
            bit = bytes([bit])
        content = rng.choice(
            [
                content[:at] + bit + content[at:],
                content[:at] + bit + content[at + rng.randint(1, 9) :],
                content[:at],
                content.replace(content[at : at + 1] or b",", bit),
                b"\n".join(lines[:row] + lines[other:]),
                b"\n".join([*lines[:row], lines[other], *lines[row:]]),
            ]
        )
    return content


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_file_gives_a_table_or_a_message(seed):
    rng, read, rounds = random.Random(seed), 0, 300
    for _ in range(rounds):
        path = write("file", damaged(rng.choice(SAMPLES), rng))
        try:
            table = reading.read(path, Options(), by_date=rng.random() < 0.7)
            values = table.stations().to_numpy(float)
            assert len(table.times()) == len(values)
        except CausevError:
            continue
        assert not np.isinf(values).any()
        read += 1
    assert read > rounds / 10
