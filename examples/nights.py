"""From a log of requests to an answer and a forecast, on a small synthetic fleet.

It writes requests.csv and the folder `library` into the current folder. Then it runs `ppicod replay` and
`ppicod forecast` on them, unless it is given --files-only.
"""

import random
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

SITES, DAYS, REQUESTS, NEW_FILES = 12, 9, 160, 25  # The last two are for each day, and the requests for each site too.
FADING = 0.8  # What is left of a file's appeal after a day.

if any(map(Path.exists, (log := Path("requests.csv"), library := Path("library")))):
    sys.exit("requests.csv or library exists already; run this in an empty folder.")
library.mkdir()
rng, appeals, lines = random.Random(0), {}, []
for day in range(-DAYS, DAYS):
    appeals = {name: FADING * appeal for name, appeal in appeals.items()}
    for name in (f"clip-{len(appeals)}" for _ in range(NEW_FILES)):
        appeals[name] = rng.lognormvariate(0, 0.5)
    for site in range(SITES * (day >= 0)):
        for name in rng.choices(list(appeals), list(appeals.values()), k=REQUESTS):
            time = datetime(2024, 5, 1) + timedelta(day, rng.randrange(86_400))
            lines.append((time, f"box-{site}", name))
for name in sorted({name for *_, name in lines}):
    (library / f"{name}.mp4").write_bytes(rng.randbytes(int(rng.lognormvariate(10.3, 0.7))))
log.write_text("time,site,file\n" + "".join(f"{time},{site},{name}\n" for time, site, name in sorted(lines)))

if "--files-only" not in sys.argv:
    for command in ("replay --bytes 500kB --time-limit 0.1", "forecast -o views.csv"):
        arguments = [*command.split(), "requests.csv", "--sizes", "library", "--disk", "10MB"]
        print("$ ppicod", *arguments, flush=True)
        subprocess.run([sys.executable, "-m", "ppicod", *arguments], check=True)
