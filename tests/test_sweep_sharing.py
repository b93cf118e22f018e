"""The points of a sweep share their searches, and no result shows it."""

import pytest
from helpers import write_notebook

import rislib
from rislib.companion import notes, search_cache

pytestmark = pytest.mark.usefixtures("shared_workers")
COUNTS_SEARCHES = """
import rislib
from rislib.companion.helpers import remembered_searches
from rislib.fast import algorithm_1
ran, search = [], algorithm_1.run_search
algorithm_1.run_search = lambda *inputs: ran.append(1) or search(*inputs)
surface = rislib.Surface(4, 4)
channel = rislib.draw_channel(surface, rislib.Link(), seed)
with remembered_searches():
    design = rislib.epsilon_design(surface, channel, max_passes=3)
rislib.record(searches=len(ran), y=power * design.phases.sum())
"""


def sweep(folder, *cells, jobs=1):
    folder.mkdir()
    notebook = write_notebook(folder / "n.ipynb", "seed = 0\npower = 1", *cells, COUNTS_SEARCHES)
    grid = {"seed": [0, 1], "power": [1, 2]}
    return rislib.sweep(notebook, grid, folder / "out", jobs=jobs, figures=False)


def test_a_search_runs_once_unless_the_notebook_reads_a_clock(tmp_path):
    shared, timed = sweep(tmp_path / "shared"), sweep(tmp_path / "timed", "import time")
    assert [row["searches"] for row in shared] == [1, 0, 1, 0]
    assert [row["searches"] for row in timed] == [1, 1, 1, 1]
    for rows in shared, sweep(tmp_path / "two jobs", jobs=2):
        assert [row["y"] for row in rows] == [row["y"] for row in timed]
    assert not list(tmp_path.rglob("*.search"))


def test_the_shared_folder_is_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(notes, "shared_folder", str(tmp_path))
    monkeypatch.setattr(search_cache, "MOST_SHARED_BYTES", 2000)
    monkeypatch.setattr(search_cache, "_found", {})
    surface = rislib.Surface(4, 4)
    with search_cache.remembered_searches():
        for seed in range(20):
            channel = rislib.draw_channel(surface, rislib.Link(), seed)
            rislib.epsilon_design(surface, channel, max_passes=1)
    assert 0 < sum(path.stat().st_size for path in tmp_path.iterdir()) <= 2000
