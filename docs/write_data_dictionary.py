"""Writes data_dictionary.md from the comments of the views, and the cookbook. Run it with `make docs`."""

from itertools import groupby
from pathlib import Path

from colfrag.warehouse.queries import example_queries
from colfrag.warehouse.schema import view_descriptions

INTRODUCTION = """# Data dictionary

Generated from the views' comments by `make docs`. A column's name ends in its unit, and ratios are fractions.
The [cookbook](#cookbook) at the end has example queries.

The limit states are `yield`, `cover_crushing`, `cover_spalling`, `bar_buckling`, `bar_fracture`, `tie_fracture`,
`axial_failure` and `failure`. Most views of results have a row for each model, so filter on `model`.
"""


def data_dictionary():
    lines = [INTRODUCTION]
    for topic, views in groupby(view_descriptions(), key=lambda view: view.topic):
        title, _, remark = topic.partition(": ")
        lines += [f"## {title}", "", remark[0].upper() + remark[1:], ""]
        for view in views:
            lines += [f"### {view.name}", "", view.comment, "", "| Column | Meaning |", "|---|---|"]
            lines += [*(f"| `{name}` | {comment} |" for name, comment in view.columns.items()), ""]
    lines += [
        "## Cookbook",
        "",
        "Run these with `colfrag sql`, on the dashboard's SQL page, or in any DuckDB client.",
        "",
    ]
    lines += [f"{title}:\n\n```sql\n{sql}\n```\n" for title, sql in example_queries().items()]
    return "\n".join(lines)


if __name__ == "__main__":
    Path(__file__).with_name("data_dictionary.md").write_text(data_dictionary(), encoding="utf-8")
