"""The processor time and peak memory of reports on 100,000 made-up runs.

python -m scenarios.benchmarks.large_report large.db
"""

import json
import os
import random
import sqlite3
import subprocess
import sys
from contextlib import closing
from itertools import product
from pathlib import Path

import cpsched

INSTANCES, METHODS, SEEDS, LIMIT = 5000, 5, 4, 10
REPORTS = [["html"], ["tex"], ["md", "--table", "instances"], ["csv"]]


def make(store: Path) -> None:
    """Copies of one real run on 100 activities, with other names, values and times."""
    study = {"instances": [{"activities": 100}], "methods": "interval", "time_limit": 2}
    cpsched.sweep(study, store)
    draw = random.Random(0)
    with closing(sqlite3.connect(store)) as connection, connection:
        query = "SELECT parameters, result, environment, facts FROM runs, properties"
        parameters, result, environment, facts = connection.execute(query).fetchone()
        parameters, result = json.loads(parameters), json.loads(result)
        connection.execute("DELETE FROM runs")
        for number in range(INSTANCES):
            name, best = f"set{number % 10}/p{number}.mm", draw.randint(200, 400)
            connection.execute("INSERT INTO instances VALUES (?, ?)", [name, name])
            connection.execute("INSERT INTO properties VALUES (?, ?)", [name, facts])
            for method, seed in product(range(METHODS), range(SEEDS)):
                seconds = min(LIMIT, draw.lognormvariate(method / 2, 2))
                value, bound = (best + s * draw.randint(1, 9) * (seconds == LIMIT) for s in (1, -1))
                status = "optimal" if value == bound else "feasible"
                result |= {"objective": value, "bound": bound, "gap": 1 - bound / value}
                result["exact"] |= {"makespan": str(value), "bound": str(bound)}
                settings = json.dumps(parameters | {"seed": seed, "time_limit": LIMIT})
                row = [f"{name} {method} {seed}", name, name, f"method-{method}", settings, status]
                row += [
                    value,
                    bound,
                    seconds,
                    0.9 * best,
                    None,
                    json.dumps(result),
                    environment,
                    "",
                ]
                connection.execute(f"INSERT INTO runs VALUES ({','.join('?' * len(row))})", row)


def main(store: Path) -> None:
    if not store.exists():
        make(store)
    print(f"The store takes {store.stat().st_size / 1e6:.0f} MB.")
    for form, *flags in REPORTS:
        output = store.with_suffix(f".{form}")
        command = [sys.executable, "-m", "cpsched", "report", store, "--output", output, *flags]
        _, status, used = os.wait4(subprocess.Popen(command).pid, 0)
        if status:
            sys.exit(f"the report as {form} failed")
        cost = f"{used.ru_utime + used.ru_stime:.1f} s, {used.ru_maxrss * 1024 / 1e6:.0f} MB"
        print(form, *flags, f"takes {cost} and writes {output.stat().st_size / 1e6:.2f} MB")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
