"""A bundle of 1 GB in 10,000 pieces: `encode` and `decode` against the bare library on the same stripes."""

import json
import os
import tempfile
from pathlib import Path

import numpy as np
import raptorq
from common import COMMAND, header, measure, row, seconds

from ppicod._broadcast.portable.raptor import stripe_width

FILES, PIECES, PIECE, LACKED = 100, 10_000, 100_000, 20  # The last are files.
rng, names, parity = np.random.default_rng(0), [f"f{j}" for j in range(FILES)], PIECES * LACKED // FILES + 2


def bare():
    """The seconds for encoding and for decoding, from those for a few stripes."""
    width = stripe_width(PIECES + parity)
    stripe = rng.bytes(PIECES * width)

    def encode():
        return raptorq.Encoder.with_defaults(stripe, width).get_encoded_packets(parity)

    def decode():
        assert next(filter(None, map(raptorq.Decoder.with_defaults(len(stripe), width).decode, packets))) == stripe

    packets = encode()[parity - 2 :]
    return [np.median([seconds(work) for _ in range(15)]) * PIECE / width for work in (encode, decode)]


with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    for folder in ("all", "have"):
        os.mkdir(folder)
    for j, name in enumerate(names):
        Path("all", name).write_bytes(rng.bytes(PIECES * PIECE // FILES))
        if j >= LACKED:
            os.link(Path("all", name), Path("have", name))
    point = {"length": 0, "code": [], "satisfaction": -1, "lower_bound": -1, "optimal": False, "expected_value": 1}
    point |= {"value": 1, "bytes": parity * PIECE, "piece": PIECE, "bundles": [{"messages": names, "pieces": parity}]}
    plan = {"format": "ppicod-plan", "version": 5, "method": "bundles", "seed": 0, "field": 2, "objective": "sum"}
    plan |= {"demand": "all", "values": True, "unserved": 0, "stale": 0, "max_length": None, "complete": False}
    plan |= {"messages": names, "sizes": [PIECES * PIECE // FILES] * FILES, "max_bytes": None, "points": [point]}
    Path("plan.json").write_text(json.dumps(plan | {"problem_digest": None}))
    os.sync()
    header("1 GB in 10,000 pieces", "MB/s", "against the bare library", "memory")
    commands = ("encode plan.json --messages all -o cast", "decode cast --have have -o new")
    for command, alone in zip(map(str.split, commands), bare(), strict=True):
        spent, memory = measure([*COMMAND, *command])
        row(command[0], f"{1000 / spent:.0f}", f"{alone / spent:.2f}×", f"{1000 * memory:.0f} MB")
    assert len(os.listdir("new")) == LACKED
    os.chdir("..")
