"""Comments, headers, labels and damaged rows, and the recipes of the page on boards."""

import re
import shutil

import numpy as np
import pytest
from helpers import DATA, ROOT

import rislib
from rislib import InputError
from rislib.files.tables import read_table

FILES, SURFACE = DATA / "tables", rislib.Surface(4, 4)
BOARD = rislib.load_board(FILES / "board.toml")


def table_of(text, tmp_path):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    return read_table(tmp_path / "t.csv")


@pytest.mark.parametrize(
    "names",
    [
        "commented_V.csv commented_H.csv",
        "commented_polar_H.csv commented_polar_V.csv",
        "warning_comment.csv",
        "status_column.csv",
        "units_with_blanks.txt",
    ],
)
def test_a_channel_is_the_reference(names):
    found = rislib.read_channel(SURFACE, *(FILES / name for name in names.split()))
    np.testing.assert_allclose(
        found.values, rislib.load_channel(SURFACE, FILES / "reference.npz"), atol=1e-3
    )


@pytest.mark.parametrize("name", ["grid.csv", "grid_row_labels.csv", "grid.npy", "grid_fenced.txt"])
def test_a_grid_keeps_its_rows(name):
    design = rislib.load_pattern(BOARD, FILES / name, rislib.feed_channel(BOARD))
    assert design.states.reshape(4, 4)[::-1].tolist() == [
        [1, 1, 1, 0],
        [1, 1, 0, 0],
        [0, 1, 0, 0],
        [0, 0, 0, 0],
    ]


@pytest.mark.parametrize(
    "name", ["map_hashes.csv", "map_error_blanks.txt", "map_error_swedish.csv"]
)
def test_a_spreadsheets_error_is_no_comment(name):
    with pytest.raises(InputError, match="line 4, column 1"):
        rislib.load_gain_map(FILES / name)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("a,b\n#ARVO!,1\n2,3\n", 2),
        ("1,2\n3.5,4\n#REF!,#REF!\n", 3),
        ("h\n1\n#N/A\n2\n", 3),
        ("#Значение,1\n2,3\n", 1),
    ],
)
def test_a_damaged_row_is_found_anywhere(text, line, tmp_path):
    with pytest.raises(InputError, match=f"line {line}, column 1"):
        table_of(text, tmp_path)


@pytest.mark.parametrize(
    ("text", "labels", "row_labels"),
    [
        ("a,b\n# so, so\n1.0,2\n#####\n#5,6\n3.0,4\n", ["a", "b"], None),
        ("My title\n# a,b\n# checked\n1,2\n3.0,4\n", ["a", "b"], None),
        ("a (dB) b (deg)\n1 2\n3 4\n", ["a (dB)", "b (deg)"], None),
        (",1,2\nx,1,2\ny,3,4\n", ["1", "2"], ["x", "y"]),
        ('a,b,\n"# so, so"\n1,2,x\n3,4,y\n', ["a", "b"], ["x", "y"]),
        ("x;1;2\ny;3;4\n", None, ["x", "y"]),
        ("a,who,b\n1,me,2\n3,you,4\n", ["a", "b"], ["me", "you"]),
    ],
)
def test_the_numbers_stay_as_they_lie(text, labels, row_labels, tmp_path):
    table = table_of(text, tmp_path)
    assert (table.labels, table.row_labels, table.values.tolist()) == (
        labels,
        row_labels,
        [[1, 2], [3, 4]],
    )


def test_a_remark_under_a_header_changes_nothing(tmp_path):
    assert rislib.load_gain_map(FILES / "map_comment_under_header.csv").gain_db.tolist() == [
        [0, -3, -9, -3, 0]
    ]
    assert table_of("# H_V\n# checked on Monday\n1j\n2j\n", tmp_path).labels == ["H_V"]


def test_boards_with_labels_and_with_mistakes(tmp_path, refused):
    assert rislib.load_board(FILES / "board_named.toml") == BOARD
    (tmp_path / "b.toml").write_text(
        (FILES / "board_named.toml").read_text().replace("phase_deg", "phase_dg")
    )
    for path, cause in (
        (tmp_path / "b.toml", "did you mean phase_deg"),
        (FILES / "board_mhz.toml", "frequency_ghz = 5500"),
        (FILES / "cell.s1p", "Touchstone.*scikit-rf"),
    ):
        with pytest.raises(InputError, match=cause):
            rislib.load_board(path)
    with pytest.raises(InputError, match="Touchstone"):
        rislib.read_channel(SURFACE, shutil.copy(FILES / "cell.s1p", tmp_path / "renamed.txt"))
    assert "--board" in refused(
        "evaluate", FILES / "grid.csv", "--ny", 4, "--nz", 4, "--layout", "single"
    )


def recipe(number):
    code = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "boards.md").read_text("utf-8"), re.DOTALL
    )
    exec(code[number], names := {})
    return names


def test_the_recipe_for_touchstone_files(tmp_path, monkeypatch):
    pytest.importorskip("skrf")
    monkeypatch.chdir(tmp_path)
    shutil.copy(FILES / "cell.s1p", "off.s1p")
    (tmp_path / "on.s1p").write_text("# MHz S RI R 50\n5400 0 -0.4\n5600 0 -0.6\n")
    np.testing.assert_allclose(recipe(0)["board"].states, [(-1.1, 0), (-6.0206, -90)], atol=1e-4)


@pytest.mark.filterwarnings("ignore:the design collapses")
def test_the_recipe_for_a_board_wired_by_columns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = recipe(1)
    grid = np.loadtxt("pattern.csv", delimiter=",")
    assert np.all(grid == grid[0]) and np.ptp(grid[0])
    azimuths = np.linspace(-80, 80, 33)
    np.testing.assert_allclose(
        *(rislib.array_factor(made[name], azimuths) for name in ("design", "by_column"))
    )


def test_a_bad_cell_does_not_turn_the_rows_above_it_into_titles(tmp_path):
    with pytest.raises(InputError, match="line 2, column 2: 'n/a'"):
        table_of("a,b\n-40,n/a\n20,-3\n40,0\n", tmp_path)


@pytest.mark.parametrize("label", ["row1", "c1"])
def test_a_grid_whose_labels_count_down_is_refused(label, tmp_path):
    text = (FILES / "grid_row_labels.csv").read_text().replace(label, label[:-1] + "9")
    (tmp_path / "g.csv").write_text(text)
    with pytest.raises(InputError, match="count down"):
        rislib.load_pattern(BOARD, tmp_path / "g.csv", rislib.feed_channel(BOARD))
