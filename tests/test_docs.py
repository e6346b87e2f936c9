"""The manual keeps up with the product."""

import re
import runpy
from dataclasses import fields

import pytest
import typer
from pydantic import BaseModel

import colfrag
from colfrag.cli.main import app
from colfrag.domain.models import LumpedDamageSettings, ModelSettings
from colfrag.domain.properties import PROPERTIES
from colfrag.ingest import frame_schema, project_schema, study_schema
from tests.samples import PROJECT, read

DOCS = PROJECT / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def test_the_data_dictionary_is_current():
    """If this fails, run `make docs`."""
    assert page("data_dictionary.md") == runpy.run_path(str(DOCS / "write_data_dictionary.py"))["data_dictionary"]()


def test_every_command_option_and_public_name_is_documented():
    def words(command, name):
        yield name
        yield from (option for parameter in command.params for option in parameter.opts if option.startswith("--"))
        for child, inner in getattr(command, "commands", {}).items():
            yield from words(inner, f"{name} {child}")

    text = page("commands.md")
    assert [
        word for word in [*words(typer.main.get_command(app), "colfrag"), *colfrag.__all__] if f"`{word}" not in text
    ] == []


def test_every_property_and_setting_is_documented():
    assert [name for name in PROPERTIES if f"`{name}`" not in page("file_formats.md")] == []
    settings = [field.name for kind in (ModelSettings, LumpedDamageSettings) for field in fields(kind)]
    assert [name for name in settings if f"`{name}`" not in page("models.md")] == []


@pytest.mark.parametrize(
    ("schema", "names"),
    [
        (study_schema, ["studies.md", "lumped_damage.md", "damaged_frames.md"]),
        (frame_schema, ["frames.md"]),
        (project_schema, ["scheduling.md"]),
    ],
)
def test_every_key_of_a_study_frame_and_project_is_documented(schema, names):
    keys = {
        key
        for section in vars(schema).values()
        if section is not BaseModel
        for key in getattr(section, "model_fields", ())
    }
    assert [key for key in keys if not re.search(rf"[`\[]{key}\b|## {key}\b", "".join(map(page, names)))] == []


def test_the_example_corrections_load():
    [table] = re.findall(r"```csv\n(.*?)```", page("file_formats.md"), re.DOTALL)
    assert [statement.values["bar_buckling_mm"] for statement in read(table).statements] == [69.85, None]


@pytest.mark.parametrize("sql", re.findall(r"^SELECT.*?;", page("commands.md"), re.DOTALL | re.MULTILINE))
def test_the_example_queries_run(sql, demo_database):
    assert not colfrag.query(sql.replace("peer:7", "synthetic:A1"), demo_database).empty
