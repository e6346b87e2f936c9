"""What the SQL page may not do."""

from pathlib import Path

import psutil
import pytest

from colfrag import InputError
from colfrag.jobs.confined_query import Limits, confined_query
from colfrag.warehouse.connection import writing


@pytest.mark.parametrize(
    ("sql", "cause"),
    [
        ("DELETE FROM colfrag_store.format", "read-only"),
        ("EXPLAIN ANALYZE COPY specimens TO '{folder}/out.csv'", "disabled"),
        ("FROM read_text('{folder}/secret.txt')", "disabled"),
        ("ATTACH '{folder}/other.duckdb'", "read-only"),
        ("SELECT sum(a.range * b.range) FROM range(10000000) a, range(10000000) b", "limit of 2 s"),
        ("SELECT levenshtein(repeat('a', 900000 + range::INT), repeat('b', 900000)) FROM range(1)", "limit of 2 s"),
        ("SELECT list(range) FROM range(1000000000)", "(?i)memory"),
        ("SELECT length(repeat('x', 1500000000))", "(?i)memory"),
        ("SELECT repeat('x', 60000) FROM range(1000)", "larger than 50 MB"),
        ("SELECT if(range < 400000, 1, error('late')) FROM range(500000) WHERE range % 1000 = 0", "late"),
    ],
    ids=range(10),
)
def test_it_cannot_write_read_a_file_or_pass_a_limit(empty_database, sql, cause):
    Path("secret.txt").write_text("x")
    before = empty_database.read_bytes(), sorted(Path().iterdir()), set(psutil.Process().children())
    seconds = 2 if "2 s" in cause else 30
    with pytest.raises(InputError, match=cause):
        confined_query(empty_database, sql.format(folder=Path.cwd()), Limits(seconds, 300, 1000))
    assert (empty_database.read_bytes(), sorted(Path().iterdir())) == before[:2]
    assert not [
        child for child in set(psutil.Process().children()) - before[2] if "tracker" not in str(child.cmdline())
    ]
    with writing(empty_database, wait_s=0):
        pass


def test_an_endless_result_is_cut_and_said_to_be(empty_database):
    table, has_more = confined_query(empty_database, "FROM range(1000000000000)", Limits(rows=10))
    assert (table["range"].to_pylist(), has_more) == (list(range(10)), True)
    assert not confined_query(empty_database, "FROM range(10)", Limits(rows=10))[1]
