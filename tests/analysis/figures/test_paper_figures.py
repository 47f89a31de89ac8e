import matplotlib
import numpy as np
import pytest

from analysis.figures import files, paper, style
from netsim import InputError

RATES = {"open_loop": np.array([[1.0, 3.0], [2.0, 6.0]])}


def test_drop_means_average_over_uavs():
    assert paper.drop_means(RATES).axes[0].lines[0].get_xydata().tolist() == [[1, 2], [2, 4]]


def test_distribution_counts_every_uav_of_every_drop():
    points = paper.rate_distribution(RATES).axes[0].lines[0].get_xydata()
    assert points[1:].tolist() == [[1, 0.25], [2, 0.5], [3, 0.75], [6, 1]]


def test_saving_replaces_our_own_figures_and_nothing_else(tmp_path):
    settings = matplotlib.rcParams.copy()
    (tmp_path / "notes.txt").write_text("mine")
    png, pdf = files.save({"a": paper.drop_means(RATES)}, tmp_path)
    first = png.read_bytes()
    files.save({"a": paper.rate_distribution(RATES)}, tmp_path)
    assert first.startswith(b"\x89PNG") and png.read_bytes() != first
    pdf.write_text("mine")
    with pytest.raises(InputError, match=r"a\.pdf was not drawn by netsim"):
        files.save({"b": paper.drop_means(RATES), "a": paper.drop_means(RATES)}, tmp_path)
    assert pdf.read_text() == "mine"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.pdf", "a.png", "notes.txt"]
    assert matplotlib.rcParams.copy() == settings


def test_dollar_signs_in_labels_stay_text(tmp_path):
    figure, axes = style.new_figure(r"$\nonsense$", "y")
    axes.plot([0, 1], label=r"$\nonsense$")
    style.add_legend(axes)
    assert all(path.stat().st_size for path in files.save({"a": figure}, tmp_path))
