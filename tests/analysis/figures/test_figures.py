"""What is drawn is what the tables hold."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import netsim
from analysis import figures, frames
from netsim.geometry.layout import lay_out
from netsim.radio.coverage_map import strongest_cells
from tests.analysis.made_up import AWKWARD, campaign
from tests.netsim.worlds import run_small, staged, still


def legend(axes):
    return [text.get_text() for text in axes.figure.legends[0].get_texts()]


def test_thinned_frames_are_means_of_the_trace_and_lose_no_bit(monkeypatch, awkward):
    monkeypatch.setattr(frames, "MOST_FRAMES", 7)
    thinned = frames.digest(netsim.Result.load(awkward.folder)).frames
    ue = awkward.ues.throughput_mbps.idxmax()
    trace = awkward.trace[awkward.trace.ue == awkward.ues.ue[ue]].query("0.25 < time_s < 0.55")
    point = thinned.points.query("ue == @ue and frame == 1").iloc[0]
    assert thinned.bins == len(trace) == 3
    assert thinned.sums.groupby("ue").delivered_bits.sum().tolist() == awkward.ues.delivered_bits.tolist()
    assert (point.x_m, point.throughput_mbps) == pytest.approx((trace.x_m.iloc[0], trace.throughput_mbps.mean()))
    assert 10 ** (point.power_dbm / 10) == pytest.approx(
        np.average(10 ** (trace.power_dbm / 10), weights=trace.airtime)
    )


def test_load_adds_up_to_the_summary_and_counts_the_uavs(awkward):
    upper, lower = figures.load(awkward).axes
    carried, offered = (patch.get_data().values.mean() for patch in upper.patches)
    assert (carried, offered) == pytest.approx((awkward.summary["carried_mbps"], awkward.summary["offered_mbps"]))
    assert lower.patches[0].get_data().values[:3].tolist() == pytest.approx([7, 7.5, 8])


def test_timeline_and_heat_map_show_the_ues_rows(awkward):
    ue = awkward.ues.ue[9]
    rows = awkward.trace[awkward.trace.ue == ue]
    stack = figures.ue_timeline(awkward, ue).axes
    for axes, column in zip(stack, ("throughput_mbps", "sinr_db", "power_dbm"), strict=False):
        np.testing.assert_allclose(axes.patches[0].get_data().values, rows[column])
    assert legend(stack[0])[0] == ue
    np.testing.assert_allclose(
        figures.throughput_heat_map(awkward).axes[0].images[0].get_array()[9], rows.throughput_mbps
    )
    with pytest.raises(netsim.InputError, match="did you mean"):
        figures.ue_timeline(awkward, ue + "x")


def test_cdfs_pass_through_the_percentiles_and_go_on_the_users_axes(awkward):
    axes = Figure().add_subplot()
    assert figures.cdf(awkward, "delay", axes) is axes.figure
    delay_ms, share = axes.lines[0].get_data()
    assert delay_ms[share.searchsorted(0.95)] == awkward.summary["p95_delay_ms"]
    lone = netsim.run(staged([(0, 0, 30, 90)], [still(1000, 0, 30)]))
    overlaid = figures.cdf({"one": lone, "two": lone}, "sinr").axes[0]
    assert legend(overlaid) == ["one", "two"]
    assert overlaid.lines[1].get_xdata() == pytest.approx([9.494] * 2, abs=0.03)


def test_names_are_drawn_as_typed(awkward):
    figure = figures.cdf(awkward)
    assert legend(figure.axes[0]) == list(AWKWARD)
    figure.savefig(io.BytesIO())  # as mathematics, one of them would not parse


def test_gain_by_age_averages_to_the_gain_of_the_run():
    planned, open_loop = (run_small({"groups.drones.count": 12, "controller.enabled": on}) for on in (True, False))
    gain = planned.summary["carried_mbps"] / open_loop.summary["carried_mbps"] - 1
    assert figures.plan_age(planned, open_loop).axes[0].lines[0].get_ydata().mean() == pytest.approx(
        100 * gain, rel=0.02
    )


def test_strongest_cell_and_its_lead_follow_free_space():
    scenario = staged([(0, 0, 30, 0), (3000, 0, 30, 0)], [still(0, 0, 30)], network={"antenna": {"model": "omni"}})
    x_m = np.tile([1000.0, 2400.0], 400)
    cell, lead_db = strongest_cells(scenario, lay_out(scenario.network, scenario.inputs), x_m, 0 * x_m, height_m=30)
    assert cell.tolist() == [0, 1] * 400
    np.testing.assert_allclose(lead_db, [6.021, 12.041] * 400, atol=0.01)


def test_maps_keep_their_proportions_and_do_not_draw_a_wrap_as_a_flight():
    result = run_small({"network.wrap_around": True, "groups.drones.mobility.speed_mps": 300, "duration_s": 5})
    axes = figures.network_map(result).axes[0]
    legs_km = np.concatenate([np.hypot(*np.diff(leg, axis=0).T) for leg in axes.collections[2].get_segments()])
    assert result.trace.groupby("ue", observed=True).x_m.diff().abs().max() > 1000
    assert legs_km.max() == pytest.approx(0.03)
    assert axes.get_aspect() == 1


def test_campaign_figures_show_means_with_their_intervals():
    settings = [({"speed_mps": speed}, {"mean_throughput_mbps": [speed, speed + 1, speed + 2]}) for speed in (20, 10)]
    axes = figures.measure_against(campaign(settings)).axes[0]
    np.testing.assert_allclose(axes.lines[0].get_xydata(), [[10, 11], [20, 21]])
    np.testing.assert_allclose(axes.collections[0].get_segments()[0][:, 1], [11 - 2.484, 11 + 2.484], atol=1e-3)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("speed_mps (m/s)", "Mean throughput (Mbit/s)")
