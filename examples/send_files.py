"""From a folder of unequal files and a budget in bytes, through as many rounds as it takes."""

import random
import shutil
import tempfile
from pathlib import Path

import ppicod

BUDGET = 90_000  # Bytes a round, with the header.
UNSERVED = 9  # The rank that it counts as if a device gets nothing in a round.
SIZES = {"news": 12_000, "weather": 3_000, "sport": 14_000, "music": 41_000, "film": 80_000, "map": 38_000}
PREFERENCES = {  # 1 is best. A device has the files marked "has", and does not want those marked "no".
    "north": [1, 2, "has", "has", 4, 3],
    "south": ["has", 3, 1, 2, "no", "has"],
    "east": [2, "has", 3, 1, "has", 4],
    "west": ["has", 4, 2, "has", 1, 3],
}

with tempfile.TemporaryDirectory() as scratch:
    library, broadcast = Path(scratch, "library"), Path(scratch, "broadcast.ppic")
    library.mkdir()
    for name, size in SIZES.items():
        (library / name).write_bytes(random.Random(name).randbytes(size))
    for device, ranks in PREFERENCES.items():
        Path(scratch, device).mkdir()
        for name in (name for name, rank in zip(SIZES, ranks, strict=True) if rank == "has"):
            shutil.copy(library / name, Path(scratch, device))

    problem, rounds = ppicod.Problem(list(PREFERENCES.values()), receivers=PREFERENCES, messages=SIZES), 0
    while problem is not None:
        front = ppicod.solve(problem, sizes=library, unserved=UNSERVED)
        sent = ppicod.encode(front, library, broadcast, fit=BUDGET, force=True)
        print(f"Round {(rounds := rounds + 1)}: {sent.total:,} bytes, against {sent.uncoded:,} without coding")
        for device in (device for device, names in zip(problem.receivers, sent.point.decodes, strict=True) if names):
            recovered = ppicod.decode(broadcast, have=Path(scratch, device), output=Path(scratch, device))
            assert all(path.read_bytes() == (library / name).read_bytes() for name, path in recovered.items())
            print(f"  {device} recovered {', '.join(recovered)}")
        problem = problem.after(sent.point)
    print("Nobody is left.")
