from pathlib import Path

import duckdb
import pytest

from colfrag.domain.errors import DatabaseError, InputError
from colfrag.domain.properties import DAMAGE_PROPERTIES, PROPERTIES
from colfrag.warehouse import attaching
from colfrag.warehouse.connection import reading, writing
from colfrag.warehouse.queries import run_query
from colfrag.warehouse.schema import format_version, view_descriptions
from tests.processes import held_by_another_process, in_duckdb_1_4
from tests.samples import rows, value


@pytest.fixture
def database():
    path = Path("it's a store.duckdb")
    with writing(path):
        return path


def test_every_view_and_column_is_described_and_can_be_read(database):
    assert (
        rows(
            "SELECT view_name FROM duckdb_views() WHERE schema_name = 'main' AND NOT internal AND comment IS NULL",
            database,
        )
        == []
    )
    stored = rows(
        "SELECT table_name, column_name, comment FROM duckdb_columns() WHERE schema_name = 'main' AND NOT internal",
        database,
    )
    assert set(stored) == {(view.name, *column) for view in view_descriptions() for column in view.columns.items()}
    with reading(database) as connection:
        assert all(connection.execute(f"FROM {view.name}").fetchall() == [] for view in view_descriptions())


def test_every_property_is_a_column_of_specimens(database):
    assert PROPERTIES.keys() - DAMAGE_PROPERTIES.keys() <= set(run_query(database, "FROM specimens").column_names)


def test_the_file_is_in_the_storage_format_of_duckdb_1_4(database):
    assert value(
        "SELECT tags['storage_version'] FROM duckdb_databases() WHERE database_name = 'colfrag'", database
    ).startswith("v1.4")


def test_duckdb_1_4_reads_every_view(demo_database):
    views = [view.name for view in view_descriptions()]
    with reading(demo_database) as connection:
        counts = [connection.execute(f"SELECT count(*) FROM {view}").fetchall()[0][0] for view in views]
    assert in_duckdb_1_4(demo_database, views) == counts


def test_a_failed_transaction_leaves_nothing(database):
    def fail():
        with writing(database) as open_database:
            open_database.execute("CREATE TABLE half AS SELECT 1")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail()
    assert value("SELECT count(*) FROM duckdb_tables() WHERE table_name = 'half'", database) == 0


@pytest.mark.parametrize("opening", [reading, writing])
def test_foreign_and_newer_files_are_refused_untouched(database, opening):
    with writing(database) as open_database:
        open_database.execute("INSERT INTO colfrag_store.format VALUES (999)")
    with duckdb.connect("foreign.duckdb") as foreign:
        foreign.execute("CREATE TABLE mine AS SELECT 1")
    with duckdb.connect("views.duckdb") as foreign:  # With a log that opening to write would fold in.
        foreign.execute("PRAGMA disable_checkpoint_on_shutdown; CREATE VIEW mine AS SELECT 1")
    Path("table.csv").write_text("a,b\n1,2\n")
    for path, message in (
        (database, "newer"),
        (Path("foreign.duckdb"), "not made by"),
        (Path("views.duckdb"), "not made by"),
        (Path("table.csv"), "not a DuckDB"),
    ):
        before = path.read_bytes()
        with pytest.raises(InputError, match=message), opening(path):
            pass
        assert path.read_bytes() == before


def test_a_lock_is_waited_for_and_then_its_holder_is_named(database, monkeypatch):
    with held_by_another_process(database, 1):
        assert value("SELECT 1", database) == 1
    monkeypatch.setattr(attaching, "LOCK_WAIT_S", 0.2)
    with held_by_another_process(database, 60) as holder, pytest.raises(DatabaseError, match=f"PID {holder.pid}"):
        value("SELECT 1", database)


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM colfrag_store.format",
        "SELECT 1; DROP VIEW specimens",
        "EXPLAIN ANALYZE DELETE FROM colfrag_store.format",
        "COPY specimens TO 'out.csv'",
        "EXPLAIN ANALYZE COPY specimens TO 'out.csv'",
        "FROM read_text('secret.txt')",
        "SELECT content FROM read_blob('colfrag.duckdb')",
        "EXPLAIN ANALYZE COPY (SELECT 1 a, 2 b) TO '.tmp/' (PARTITION_BY a)",
        "COPY (PIVOT (SELECT 'a' k) ON k) TO 'out.csv'",
        "SET enable_external_access = true",
        "SELECT nonsense",
        " ",
    ],
)
def test_queries_only_read_the_database(database, sql):
    Path("secret.txt").write_text("x")
    with pytest.raises(InputError):
        run_query(database, sql)
    assert value("SELECT count(*) FROM colfrag_store.format", database) == format_version()
    assert not Path("out.csv").exists()
    assert not Path(".tmp").exists()


@pytest.mark.parametrize(
    "sql", ["SHOW TABLES", "DESCRIBE specimens", "SUMMARIZE models", "PIVOT (SELECT 'a' k) ON k", "SELECT now();"]
)
def test_other_ways_to_read(database, sql):
    assert run_query(database, sql).to_pylist()
