"""The SQLite store. docs/sweeps.md gives its format.

It uses the rollback journal, not a write-ahead log, so it can stand on a network file system and
is one file between writes. A crash within a write leaves NAME-journal beside it. The store is then
whole only with that journal: copy both, or open the store once first, which undoes the write.
"""

import datetime
import json
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

from attrs import astuple, frozen

from cpsched.analysis.problem import Problem
from cpsched.analysis.properties import properties
from cpsched.domain.criteria import Criterion
from cpsched.domain.errors import InputError
from cpsched.domain.numbers import Exact, simplest
from cpsched.domain.project import plain
from cpsched.domain.schedule import Assignment, Schedule
from cpsched.formats.known_values.lookup import Known
from cpsched.formats.text import Source, require_path, require_place
from cpsched.studies.sweep.instances import known_of
from cpsched.studies.sweep.study import PlannedRun, Study
from cpsched.studies.sweep.task import FAILURES, Outcome

STORE_FORMAT = 1
APPLICATION_ID = 0x43505343  # "CPSC"
BUSY_SECONDS = 120
_SCHEMA = (
    """CREATE TABLE runs (
        key TEXT PRIMARY KEY, instance TEXT NOT NULL, project_hash TEXT NOT NULL,
        method TEXT NOT NULL, parameters TEXT NOT NULL, status TEXT NOT NULL,
        objective REAL, bound REAL, seconds REAL, lp_bound REAL, error TEXT,
        result TEXT, environment TEXT, finished TEXT NOT NULL)""",
    """CREATE TABLE optima (
        project_hash TEXT, criterion TEXT, value TEXT NOT NULL, proved INTEGER NOT NULL,
        PRIMARY KEY (project_hash, criterion))""",
    """CREATE TABLE known (
        project_hash TEXT PRIMARY KEY, lower INTEGER, upper INTEGER,
        infeasible INTEGER NOT NULL)""",
    "CREATE TABLE instances (name TEXT PRIMARY KEY, project_hash TEXT NOT NULL)",
    "CREATE TABLE swept (parameter TEXT PRIMARY KEY)",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {STORE_FORMAT}",
)
# Earlier releases lack these tables and ignore them, so the format is the same.
_LATER_TABLES = (
    "CREATE TABLE IF NOT EXISTS properties (project_hash TEXT PRIMARY KEY, facts TEXT)",
    """CREATE TABLE IF NOT EXISTS starts (
        project_hash TEXT, criterion TEXT, schedule TEXT NOT NULL,
        PRIMARY KEY (project_hash, criterion))""",
    """CREATE TABLE IF NOT EXISTS variants (
        name TEXT PRIMARY KEY, base TEXT NOT NULL, variant TEXT NOT NULL)""",
)
_OF_OPTIMUM = "WHERE project_hash = ? AND criterion = ?"
# Schedules and traces are most of a store. SQLite drops them much faster than Python reads them.
_RUNS = """SELECT rowid, key, instance, project_hash, method, parameters, status, objective, bound,
    seconds, lp_bound, error, environment, finished,
    CASE WHEN json_valid(result) THEN json_remove(result, '$.schedule', '$.trace', '$.settings')
    ELSE result END AS result
    FROM runs WHERE rowid > ? ORDER BY rowid LIMIT 500"""


@frozen
class Store:
    _connection: sqlite3.Connection

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._connection as connection:
            connection.execute("BEGIN IMMEDIATE")
            yield connection

    def _has(self, table: str) -> bool:
        return bool(self._connection.execute(f"PRAGMA table_info({table})").fetchall())

    def status(self, run: PlannedRun) -> str | None:
        """Under either spelling of the method. If both are stored, a failure yields."""
        query = f"SELECT status FROM runs WHERE key IN ({_marks(run.keys)}) ORDER BY key != ?"
        found: list[str] = [row[0] for row in self._connection.execute(query, [*run.keys, run.key])]
        return min(found, key=FAILURES.__contains__, default=None)

    def add(self, run: PlannedRun, outcome: Outcome) -> None:
        """Of two sweeps that make the same run the first counts, unless it failed."""
        result = outcome.result or {}
        numbers = (
            None if result.get(k) is None else float(result[k]) for k in ("objective", "bound")
        )
        row = [
            *(run.key, run.instance.name, run.instance.digest, run.method.name),
            *(json.dumps(run.parameters), outcome.status, *numbers),
            *(outcome.seconds, outcome.lp_bound, outcome.error),
            *(part and json.dumps(part) for part in (outcome.result, outcome.environment)),
            datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        ]
        with self._transaction() as connection:
            if self.status(run) in (None, *FAILURES):
                connection.execute(f"DELETE FROM runs WHERE key IN ({_marks(run.keys)})", run.keys)
                connection.execute(f"INSERT INTO runs VALUES ({_marks(row)})", row)

    def describe(self, study: Study) -> None:
        versions = [(instance.name, instance.digest) for instance in study.instances]
        variants = [(i.name, i.base, i.variant) for i in study.instances if i.variant]
        entries = (
            (i.digest, known_of(study.known, i.name) or i.known)
            for i in study.instances
            if not i.variant
        )
        known = [[digest, *astuple(entry)] for digest, entry in entries if entry]
        recorded, facts = self.properties(), {}
        for instance in study.instances:
            if instance.digest not in recorded:
                project = instance.read()
                found = properties(project, Problem.of(plain(project), Criterion.MAKESPAN, {}))
                facts[instance.digest] = json.dumps(found)
        with self._transaction() as connection:
            for statement in _LATER_TABLES:
                connection.execute(statement)
            connection.executemany("INSERT OR IGNORE INTO properties VALUES (?, ?)", facts.items())
            connection.executemany("INSERT OR IGNORE INTO swept VALUES (?)", zip(study.grid))
            connection.executemany("INSERT OR REPLACE INTO instances VALUES (?, ?)", versions)
            connection.executemany("INSERT OR REPLACE INTO variants VALUES (?, ?, ?)", variants)
            connection.executemany("INSERT OR REPLACE INTO known VALUES (?, ?, ?, ?)", known)

    def add_optimum(self, digest: str, criterion: str, result: Mapping[str, Any]) -> None:
        """A stored value stays, since runs rest on it. A schedule is kept if it reaches that."""
        key, value = [digest, criterion], result["exact"][criterion]
        with self._transaction() as connection:
            row = [*key, value, result["status"] == "optimal"]
            connection.execute("INSERT OR IGNORE INTO optima VALUES (?, ?, ?, ?)", row)
            (stored,) = connection.execute(
                f"SELECT value FROM optima {_OF_OPTIMUM}", key
            ).fetchone()
            if Fraction(value) <= Fraction(stored):
                row = [*key, json.dumps(result["schedule"])]
                connection.execute("INSERT OR IGNORE INTO starts VALUES (?, ?, ?)", row)

    def with_starts(self) -> set[tuple[str, str]]:
        """The optima whose schedules are kept. Release 0.1.0 kept none."""
        if not self._has("starts"):
            return set()
        rows = self._connection.execute("SELECT project_hash, criterion FROM starts")
        return set(map(tuple, rows))

    def starts(self, digest: str, criteria: Iterable[str]) -> dict[str, Schedule]:
        query = f"SELECT schedule FROM starts {_OF_OPTIMUM}"
        return {
            criterion: tuple(Assignment(**entry) for entry in json.loads(text))
            for criterion in criteria
            for (text,) in self._connection.execute(query, [digest, criterion]).fetchall()
        }

    def optima(self) -> dict[tuple[str, str], tuple[Exact, bool]]:
        rows = self._connection.execute("SELECT * FROM optima").fetchall()
        return {(digest, c): (simplest(Fraction(v)), bool(proved)) for digest, c, v, proved in rows}

    def swept(self) -> list[str]:
        return [key for (key,) in self._connection.execute("SELECT * FROM swept ORDER BY rowid")]

    def current(self) -> set[tuple[str, str]]:
        """The name and digest of each instance, as the latest sweep of that name saw it."""
        return set(map(tuple, self._connection.execute("SELECT * FROM instances")))

    def variants(self) -> dict[str, tuple[str, str]]:
        """By an instance's name, that of the one it is a variant of, and the variant's label."""
        rows = self._connection.execute("SELECT * FROM variants") if self._has("variants") else ()
        return {name: (base, variant) for name, base, variant in rows}

    def known(self) -> dict[str, Known]:
        rows = self._connection.execute("SELECT * FROM known").fetchall()
        return {digest: Known(lower, upper, bool(none)) for digest, lower, upper, none in rows}

    def properties(self) -> dict[str, dict[str, float | None]]:
        """By digest. Empty for a store that only the first release has written to."""
        if not self._has("properties"):
            return {}
        rows = self._connection.execute("SELECT * FROM properties").fetchall()
        return {digest: json.loads(facts) for digest, facts in rows}

    def runs(self) -> Iterator[dict[str, Any]]:
        """In pages, so that a long read does not lock out a running sweep.

        Runs with equal parameters, or an equal environment, share one dict of them.
        """
        last, shared = 0, cache(json.loads)
        while page := self._connection.execute(_RUNS, [last]).fetchall():
            for row in map(dict, page):
                last = row.pop("rowid")
                row["result"] = json.loads(row["result"] or "{}")
                for column in ("parameters", "environment"):
                    row[column] = shared(row[column] or "{}")
                yield row


def _marks(values: Iterable[object]) -> str:
    return ", ".join("?" for _ in values)


@contextmanager
def opened(path: Source, create: bool = False) -> Iterator[Store]:
    require_path(path)
    if create:
        require_place(path)
    elif not Path(path).is_file():
        raise InputError(f"{path}: there is no such store")
    try:
        with closing(sqlite3.connect(path, BUSY_SECONDS, isolation_level=None)) as connection:
            connection.row_factory = sqlite3.Row
            store = Store(connection)
            if create:
                with store._transaction():
                    if not connection.execute("SELECT * FROM sqlite_master").fetchall():
                        for statement in _SCHEMA:
                            connection.execute(statement)
            if connection.execute("PRAGMA application_id").fetchall()[0][0] != APPLICATION_ID:
                raise InputError(f"{path}: not a cpsched store")
            if (
                version := connection.execute("PRAGMA user_version").fetchall()[0][0]
            ) > STORE_FORMAT:
                raise InputError(f"{path}: store format {version} is newer than this release reads")
            yield store
    except sqlite3.Error as error:
        raise InputError(f"{path}: the store cannot be used: {error}") from None
