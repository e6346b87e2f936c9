"""A warm change to each page of the dashboard, against one in an empty Streamlit app with one chart.

Each is timed in Chromium, from the click until the script has ended and every chart and table is drawn. The two apps
have the same settings and take turns, and each figure is a median.

Usage: python benchmarks/page_changes.py DATABASE
"""

import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from colfrag.cli.serving import SETTINGS
from colfrag.dashboard.layout import PAGES
from tests.browser import IS_DRAWN, chromium, dashboard, menu, serving, settle

ROUNDS = 7
EMPTY_APP = """
import plotly.graph_objects as go
import streamlit as st

def show():
    st.title(page.title)
    st.plotly_chart(go.Figure(go.Scatter(x=[0, 1, 2], y=[0, 1, len(page.title)])))

page = st.navigation([st.Page(show, title=title, url_path=title) for title in ("One", "Other")], position="top")
page.run()
"""
TIMED_CLICK = f"""async (link, title) => {{
    const isDrawn = {IS_DRAWN}, frame = () => new Promise(requestAnimationFrame), start = performance.now();
    link.click();
    do {{ await frame(); }} while (!isDrawn(title));
    await frame();
    return performance.now() - start;
}}"""


def change(page, title):
    page.bring_to_front()
    milliseconds = menu(page, title).evaluate(TIMED_CLICK, title)
    settle(page, title)
    assert not page.get_by_test_id("stException").count()
    return milliseconds


def main(database):
    times, titles = defaultdict(list), [title for title, _ in PAGES.values()]
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        (script := Path(folder, "empty.py")).write_text(EMPTY_APP)
        options = [f"--{name}={value}" for name, value in {**SETTINGS, "server.address": "127.0.0.1"}.items()]
        with dashboard(database) as own, serving("streamlit", "run", script, *options, "--server.port") as other:
            pages = [browser.new_page(viewport={"width": 1440, "height": 950}) for _ in range(2)]
            for page, address in zip(pages, (own, other), strict=True):
                page.goto(address)
                settle(page)
            for _ in range(ROUNDS + 1):
                for title in [*titles[1:], titles[0]]:
                    times[title].append(change(pages[0], title))
                times["Empty app"] += [change(pages[1], title) for title in ("Other", "One")]
    empty = median(times.pop("Empty app")[2:])
    print(f"{'Empty app':12}{empty:5.0f} ms")
    for title, (_, *warm) in times.items():
        print(f"{title:12}{median(warm):5.0f} ms {median(warm) / empty:5.1f} times")


if __name__ == "__main__":
    main(sys.argv[1])
