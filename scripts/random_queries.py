"""Draws the random queries that side_by_side.py times, with constants from the table itself.

The table is the view `t` of a DuckDB connection. The same table and seed give the same queries.
"""

import random
import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

INTEGERS = {"TINYINT", "SMALLINT", "INTEGER", "BIGINT"}
FRACTIONS = {"FLOAT", "DOUBLE", "DECIMAL"}
NUMBERS = INTEGERS | FRACTIONS
MAX_TERMS = 5
MAX_GROUPS = 250
MAX_RESULT_ROWS = 200


@dataclass
class Column:
    name: str
    """Quoted for SQL."""
    type: str
    """DuckDB's name for it, without a decimal's precision and scale."""
    literals: list[str]
    """A sample of its values as SQL, ascending."""

    def is_category(self) -> bool:
        return self.type in INTEGERS | {"VARCHAR"} and len(set(self.literals)) <= MAX_GROUPS


def quoted(text: str, mark: str = "'") -> str:
    return mark + text.replace(mark, 2 * mark) + mark


def six_digits(number: float | Decimal) -> str:
    """The number without an exponent, with which DuckDB would compare a FLOAT as a DOUBLE."""
    return format(Decimal(f"{round(float(number), 20):.6g}"), "f")


def sample_columns(db: Any) -> list[Column]:
    """The columns of numbers, strings and dates that have more than one value."""
    # DuckDB's sample is repeatable only on one thread.
    db.execute("SET threads = 1")
    db.execute("CREATE TABLE drawn AS FROM t USING SAMPLE reservoir(2000 ROWS) REPEATABLE (1)")
    db.execute("RESET threads")
    forms: dict[str, Callable[[Any], str]] = {
        "VARCHAR": quoted,
        "DATE": lambda day: f"DATE '{day}'",
        **dict.fromkeys(INTEGERS, str),
        **dict.fromkeys(FRACTIONS, six_digits),
    }
    columns = []
    for name, declared, *_ in db.execute("DESCRIBE drawn").fetchall():
        # DuckDB's average of decimals with more than 18 digits can overflow, so those stay out.
        kind = "DECIMAL" if re.fullmatch(r"DECIMAL\((\d|1[0-8]),\d+\)", declared) else declared
        if kind in forms:
            sql = quoted(name, '"')
            # Polars refuses a literal of too many digits, and Python a date beyond these years.
            ends = "'0001-01-01' AND '9999-12-31'" if kind == "DATE" else "-1e15 AND 1e15"
            usable = f"{sql} BETWEEN {ends}" if kind != "VARCHAR" else f"{sql} IS NOT NULL"
            values = db.execute(f"SELECT {sql} FROM drawn WHERE {usable} ORDER BY 1").fetchall()
            columns.append(Column(sql, kind, [forms[kind](value) for (value,) in values]))
    return [column for column in columns if len(set(column.literals)) > 1]


def wide_term(rng: random.Random, column: Column) -> str:
    """A test whose bounds are two random values of the column."""
    indexes = sorted(rng.randrange(len(column.literals)) for _ in range(2))
    low, high = (column.literals[index] for index in indexes)
    forms = [f"< {high}", f">= {low}", f"BETWEEN {low} AND {high}"]
    test = f"IN ({low}, {high})" if column.type == "VARCHAR" else rng.choice(forms)
    return f"{column.name} {test}"


def narrow_term(rng: random.Random, column: Column) -> str:
    """An equality, or a range that spans at most a tenth of the column's sample."""
    span = int(len(column.literals) * 10 ** rng.uniform(-3.5, -1))
    start = rng.randrange(len(column.literals) - span)
    low, high = column.literals[start], column.literals[start + span]
    is_equality = low == high or column.type == "VARCHAR"
    return f"{column.name} = {low}" if is_equality else f"{column.name} BETWEEN {low} AND {high}"


def predicate(
    rng: random.Random, columns: list[Column], term: Callable[[random.Random, Column], str]
) -> str:
    """The AND of one to five terms, each on another column."""
    chosen = rng.sample(columns, min(len(columns), rng.randint(1, MAX_TERMS)))
    return " AND ".join(term(rng, column) for column in chosen)


def aggregate_queries(
    rng: random.Random, columns: list[Column], count: int
) -> dict[str, list[str]]:
    """Counts, averages and groups: `count` statements of each kind that the columns allow."""
    templates = {
        "count": "SELECT count(*) FROM t WHERE {where}",
        "average": "SELECT avg({name}) FROM t WHERE {where}",
        "group": "SELECT {name}, count(*) FROM t WHERE {where} GROUP BY {name} ORDER BY {name}",
    }
    subjects = {
        "count": columns,
        "average": [column for column in columns if column.type in NUMBERS],
        "group": [column for column in columns if column.is_category()],
    }
    return {
        kind: [
            template.format(
                name=rng.choice(subjects[kind]).name, where=predicate(rng, columns, wide_term)
            )
            for _ in range(count)
        ]
        for kind, template in templates.items()
        if subjects[kind]
    }


def row_queries(
    rng: random.Random,
    columns: list[Column],
    count: int,
    count_rows: Callable[[list[str]], list[int]],
) -> list[str]:
    """`count` statements of `SELECT *`, each of which finds 1 to 200 rows.

    Narrow filters are drawn until enough of them fit. `count_rows` says how many rows each matches.
    """
    fitting: list[str] = []
    for _ in range(100):
        drawn = [predicate(rng, columns, narrow_term) for _ in range(5 * count)]
        matches = zip(drawn, count_rows(drawn), strict=True)
        fitting += [where for where, rows in matches if 1 <= rows <= MAX_RESULT_ROWS]
        if len(fitting) >= count:
            return [f"SELECT * FROM t WHERE {where}" for where in fitting[:count]]
    raise SystemExit(f"Too few random filters match 1 to {MAX_RESULT_ROWS} rows.")
