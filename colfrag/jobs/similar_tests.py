"""The loaded specimens as columns, and those that are most like another."""

from pathlib import Path

from colfrag.analysis.fragility.similarity import most_similar
from colfrag.domain.column import Column
from colfrag.domain.specimen import Specimen
from colfrag.jobs.catalogue import current_catalogue
from colfrag.warehouse.connection import reading

_COUNT = 10


def loaded_specimens(database: Path) -> dict[str, Specimen]:
    with reading(database) as connection:
        return {one.specimen_id: one for one in current_catalogue(connection).specimens}


def similar_tests(database: Path, column: Column) -> dict[str, float]:
    """Return distances by id. As in a fit, copies and excluded tests are left out, and synthetic ones among real."""
    specimens = loaded_specimens(database)
    are_all_synthetic = all(one.is_synthetic for one in specimens.values())
    tested = {
        name: one.column
        for name, one in specimens.items()
        if one.column and not (one.same_test_as in specimens or one.excluded_because)
        if one.is_synthetic == are_all_synthetic
    }
    return most_similar(column, tested, _COUNT)
