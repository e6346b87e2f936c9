import json

import pytest
from streamlit.testing.v1 import AppTest

from colfrag import ingest_files, recalibrate
from colfrag.dashboard.text import as_text
from tests.samples import HISTORY, PROJECT, table_text, write_files

HOSTILE = "![x](http://127.0.0.1/x.png) <b>$a$</b> :red[b]"


def whole_app():
    app = AppTest.from_file(str(PROJECT / "colfrag" / "dashboard" / "app.py"), default_timeout=60).run()
    assert not app.exception
    return app


def page(name, **query):
    app = AppTest.from_string(f"from colfrag.dashboard import {name}_page\n{name}_page.show()", default_timeout=60)
    app.query_params.update(query)
    assert not app.run().exception
    return app


def traces(chart):
    return [trace["name"] for trace in json.loads(chart.proto.spec)["data"]]


@pytest.fixture
def on_demo(demo_database, monkeypatch):
    monkeypatch.setenv("COLFRAG_DB", str(demo_database))


def test_without_a_database_it_says_how_to_begin():
    assert "colfrag ingest" in whole_app().code[0].value


def test_the_table_is_labelled_synthetic_and_filters(on_demo):
    app = whole_app()
    assert "synthetic" in app.warning[0].value
    assert len(app.dataframe[0].value) == 30
    app.multiselect[0].select("octagonal").run()
    assert len(app.dataframe[0].value) == 5
    app.text_input[0].input("(").run()
    assert app.dataframe[0].value.empty


def test_a_specimen_has_loops_backbone_model_and_damage(on_demo):
    app = page("specimen", id="synthetic:B2")
    assert app.header[0].value == "Synthetic B2"
    assert {"Test", "Model", "Backbone", "Yield", "Cover crushing"} <= set(traces(app.get("plotly_chart")[0]))
    app.selectbox[0].select("synthetic:C1").run()
    assert app.header[0].value == "Synthetic C1"


def test_each_fragility_is_drawn_over_its_data(on_demo):
    charts = page("fragilities").get("plotly_chart")
    assert [traces(chart) for chart in charts] == 8 * [["90% band", "Tests", "Normal", "Weibull", "Log-normal"]]


def test_pages_cope_with_little_data_and_show_names_as_text():
    changes = {"name": HOSTILE}, {"specimen_id": "C2"}, {"specimen_id": "C3", "p_delta_case": "4"}
    write_files({"t.csv": table_text(*changes), "C1.txt": HISTORY, "C3.txt": HISTORY})
    ingest_files(["."])
    assert "Nothing is calibrated" in page("fragilities").info[0].value
    assert page("specimen").header[0].value == as_text(HOSTILE)
    assert as_text(HOSTILE).startswith("\\!\\[x\\]\\(http\\:\u2060\\/\\/")
    recalibrate(models=["full"])
    assert sum("too few observations" in note.value for note in page("fragilities").info) == 8
    for specimen_id in ("user:C2", "user:C3"):
        assert "no history" in page("specimen", id=specimen_id).info[0].value
    assert "no specimen" in page("specimen", id="absent").warning[0].value
