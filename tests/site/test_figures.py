"""The interactive figures display the numbers that gsr computes, however they are operated."""

from decimal import Decimal

import numpy as np
import pytest
from browser import FIGURE_PAGES, PHONE, SITE
from playwright.sync_api import expect
from scipy import stats

import gsr
from gsr import bounds, checks

KINDS = {"mean": "mean", "var_up": "variance up", "var_down": "variance down"}
POINTERS = pytest.mark.parametrize("options", [{}, PHONE], ids=["mouse", "touch"])


def shown(panel):
    cells = "cells => Object.fromEntries(cells.map(cell => [cell.dataset.name, cell.textContent]))"
    return panel.locator("[data-name]").evaluate_all(cells)


def assert_shows(text, value):
    """`text` must be `value`, rounded to the digits that are displayed."""
    number = Decimal(text.removesuffix("%"))
    exact = 100 * value if text.endswith("%") else value
    assert abs(float(number) - exact) <= 0.501 * 10.0 ** number.as_tuple().exponent


def enter(panel, label, value):
    box = panel.get_by_role("spinbutton", name=label)
    box.fill(str(value))
    box.press("Enter")


def setting(panel, label):
    return float(panel.get_by_role("spinbutton", name=label).input_value())


def press(panel, label, key, times=1):
    for _ in range(times):
        panel.get_by_role("slider", name=label).press(key)


def choose(panel, label, option):
    panel.get_by_role("combobox", name=label).select_option(option)


def drag(element, right, touch):
    element.scroll_into_view_if_needed()
    page, box = element.page, element.bounding_box()
    y = box["y"] + box["height"] / 2
    start, *path = box["x"] + box["width"] / 2 + np.linspace(0, right, 5)
    if touch:
        send = page.context.new_cdp_session(page).send
        for kind, x in [("touchStart", start), *(("touchMove", x) for x in path)]:
            send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
        send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    else:
        page.mouse.move(start, y)
        page.mouse.down()
        page.mouse.move(path[-1], y, steps=4)
        page.mouse.up()


def verify_clouds(panel):
    """Compare the display with gsr on the points that are drawn; return the kinds in alarm."""
    centres = "dots => dots.map(dot => ['cx', 'cy'].map(name => +dot.getAttribute(name)))"
    points, numbers = np.array(panel.locator(".gsr-dot").evaluate_all(centres)), shown(panel)
    assert panel.locator(".gsr-field line").count() == 20 * 19 / 2
    for name, rows in {"left": points[:10], "right": points[10:], "whole": points}.items():
        assert_shows(numbers[f"W {name}"], gsr.spanning_distance(rows))
    alarms = []
    for kind, threshold in gsr.critical_values(10, 2, 0.05)._asdict().items():
        [ratio] = getattr(gsr.ratios(points, 10), kind)
        assert_shows(numbers[kind], ratio)
        assert_shows(numbers[f"{kind} threshold"], threshold)
        alarms += [KINDS[kind]] * bool(ratio > threshold)
    status = f"Alarm: {' and '.join(alarms)}." if alarms else "No alarm."
    assert panel.get_by_role("status").inner_text() == status
    return alarms


def test_clouds_by_keyboard(open_figure):
    panel = open_figure("clouds")
    assert verify_clouds(panel) == ["mean"]
    panel.get_by_role("button", name="No change").press("Enter")
    assert verify_clouds(panel) == []
    press(panel, "Right spread", "End")
    assert verify_clouds(panel) == ["variance up"]
    press(panel, "Right spread", "Home")
    press(panel, "Distance", "ArrowRight", 30)
    assert verify_clouds(panel) == ["mean", "variance down"]
    before = shown(panel)
    panel.get_by_role("button", name="New sample").press("Space")
    verify_clouds(panel)
    assert shown(panel) != before


@POINTERS
def test_clouds_by_dragging(open_figure, options):
    panel = open_figure("clouds", **options)
    distance, first = setting(panel, "Distance"), shown(panel)
    drag(panel.locator(".gsr-ring.gsr-left"), 60, touch=bool(options))
    verify_clouds(panel)
    assert setting(panel, "Distance") < distance - 0.8
    assert shown(panel)["var_up"] == first["var_up"]
    drag(panel.locator(".gsr-grip.gsr-right"), 60, touch=bool(options))
    verify_clouds(panel)
    assert float(shown(panel)["var_up"]) > 1.5 * float(first["var_up"])


def drawn_stream(panel):
    traces = panel.locator(".gsr-trace").evaluate_all("ts => ts.map(t => t.getAttribute('points'))")
    return np.array([[float(p.split(",")[1]) for p in trace.split()] for trace in traces]).T


def thresholds_shown(panel):
    numbers = shown(panel)
    return np.array([[float(numbers[f"{kind} threshold"])] for kind in KINDS])


def verify_window(panel, n=20):
    """Compare the display with gsr on the stream that is drawn; return whether it has alarmed."""
    t, numbers = int(setting(panel, "Window centre")), shown(panel)
    so_far = np.array(gsr.ratios(drawn_stream(panel)[: t + n], n)[1:])
    crossed = so_far > thresholds_shown(panel)
    for kind, ratio, alarm in zip(KINDS, so_far[:, -1], crossed[:, -1], strict=True):
        assert_shows(numbers[kind], ratio)
        assert numbers[f"{kind} alarm"] == ("yes" if alarm else "no")
    status = "No alarm so far."
    if crossed.any():
        first, kind = np.argwhere(crossed.T)[0]
        name = list(KINDS.values())[kind].replace(" ", "-")
        status = f"Alarm: the {name} ratio crossed as row {first + 2 * n - 1} arrived."
    assert panel.get_by_role("status").inner_text() == status
    return crossed.any()


def test_window_by_keyboard(open_figure):
    panel = open_figure("window")
    assert not verify_window(panel)
    for n in (10, 20, 30):
        choose(panel, "Rows in each half", str(n))
        for kind, words in KINDS.items():
            choose(panel, "Change", words)
            enter(panel, "Window centre", 90)
            assert verify_window(panel, n)
            assert shown(panel)[f"{kind} alarm"] == "yes"
        for key, t in {"Home": n, "ArrowRight": n + 1, "End": 160 - n}.items():
            press(panel, "Window centre", key)
            assert setting(panel, "Window centre") == t
            verify_window(panel, n)


@POINTERS
def test_window_by_dragging_and_playing(open_figure, options):
    panel = open_figure("window", **options)
    drag(panel.locator(".gsr-scrub"), -60, touch=bool(options))
    assert 45 < setting(panel, "Window centre") < 70
    assert not verify_window(panel)
    panel.get_by_role("button", name="Play").click()
    expect(panel.get_by_role("status")).to_contain_text("Alarm", timeout=60_000)
    enter(panel, "Window centre", 138)
    expect(panel.get_by_role("button", name="Play")).to_be_visible(timeout=60_000)
    assert verify_window(panel)


def test_window_switches_to_the_multiscale_scan(open_figure):
    panel = open_figure("window")
    choose(panel, "Scan", "multiscale")
    expect(panel.get_by_role("combobox", name="Rows in each half")).to_be_hidden()
    calibration = gsr.calibrate(10, scan="multiscale", horizon=160, rng=0)
    limits = panel.evaluate("GsrScans.MULTISCALE")
    assert list(map(int, limits)) == list(calibration.windows)
    limits = np.array(list(limits.values()))
    assert limits == pytest.approx(np.array(list(calibration.thresholds.values())), abs=0.35)

    def shares(streams):
        """Each test's highest score over its threshold: (test, stream, row)."""
        best = np.full((4, *streams.shape[:2]), -np.inf)
        for scores, limit in zip(
            calibration.scanner.statistics_along(streams), limits, strict=False
        ):
            made, part = np.isfinite(limit), best[..., -scores.shape[-1] :]
            part[made] = np.maximum(part[made], scores[made] / limit[made, None, None])
        return best

    noise = np.random.default_rng(0).standard_normal((40, 100, 160, 10))
    alarms = np.concatenate([shares(streams).max(axis=(0, 2)) > 1 for streams in noise])
    checks.rate("5% of scans alarm", alarms, 0.05)
    for test, words in (KINDS | {"sparse": "mean of one"}).items():
        choose(panel, "Change", words)
        enter(panel, "Rows seen", 104)
        so_far, numbers = shares(drawn_stream(panel)[None, :104])[:, 0], shown(panel)
        for name, share in zip([*KINDS, "sparse"], so_far[:, -1], strict=True):
            assert_shows(numbers[name], share * float(numbers[f"{name} threshold"]))
        assert numbers[f"{test} alarm"] == "yes"
        row = (so_far > 1).any(axis=0).argmax()
        assert f"score crossed as row {row} arrived" in panel.get_by_role("status").inner_text()
    choose(panel, "Scan", "centred")
    verify_window(panel)


def test_window_keeps_the_level_that_its_caption_promises(open_figure):
    panel = open_figure("window")
    choose(panel, "Change", "none")
    samples = []
    for _ in range(10):
        panel.get_by_role("button", name="New sample").click()
        samples.append(drawn_stream(panel))
    checks.law("the stream is Gaussian noise", np.ravel(samples), stats.norm.cdf)
    streams = np.random.default_rng(0).standard_normal((10_000, *samples[0].shape))
    for n in (10, 20, 30):
        choose(panel, "Rows in each half", str(n))
        crossed = np.stack(gsr.ratios(streams, n)[1:], axis=1) > thresholds_shown(panel)
        checks.rate("5% of scans alarm", crossed.any(axis=(1, 2)), 0.05)


PLANS = [
    (30, 100, 0.05, 0.9, 1.5, 1.1),
    (2, 1, 0.001, 0.99, 20, 20),
    (5, 1, 0.05, 0.99, 2.2, 7),
    (32, 479, 0.01, 0.8, 2.345, 1.037),
    (1000, 1, 0.1, 0.5, 0, 1),
    (1000, 10_000, 0.001, 0.95, 1.1, 1.002),
    (2, 10_000, 0.05, 0.9, 19, 1.05),
]


def test_planner(open_figure):
    panel = open_figure("planner")
    for n, d, alpha, wanted, shift, ratio in PLANS:
        enter(panel, "Window n", n)
        enter(panel, "Variables d", d)
        choose(panel, "Level", f"{100 * alpha:g}%")
        choose(panel, "Wanted power", f"{100 * wanted:g}%")
        given = (n, d, alpha, 1 - wanted)
        shifts = {
            "minimax": bounds.minimax_shift(*given),
            "needed": gsr.detectable_shift(n, d, alpha=alpha, power=wanted),
            "repaired": bounds.sufficient_shift(*given),
            "printed": bounds.printed_shift(*given),
        }
        ratios = {
            "needed": gsr.detectable_ratio(n, d, alpha=alpha, power=wanted),
            "printed": bounds.printed_ratio(*given),
        }
        for change, label, size, power, marks in [
            ("mean", "Shift", shift, gsr.mean_power, shifts),
            ("variance", "Variance ratio", ratio, gsr.variance_power, ratios),
        ]:
            choose(panel, "Change", change)
            enter(panel, label, size)
            status, numbers = panel.get_by_role("status").inner_text(), shown(panel)
            assert_shows(status.split()[-1], power(n, d, size, alpha))
            assert len(numbers) == 2 * len(marks)
            for name, value in marks.items():
                assert_shows(numbers[name], value)
                assert_shows(numbers[f"{name} power"], power(n, d, value, alpha))


def test_planner_slides_by_keyboard_and_touch_and_refuses_nonsense(open_figure):
    panel = open_figure("planner", **PHONE)
    press(panel, "Window n", "ArrowLeft")
    panel.get_by_role("slider", name="Variables d").tap(position={"x": 60, "y": 14})
    n, d = setting(panel, "Window n"), setting(panel, "Variables d")
    assert n == 20 and d != 100
    before = shown(panel)
    assert_shows(before["minimax"], bounds.minimax_shift(20, d, 0.05, 0.1))
    for nonsense in ("1", "2.5", "", "1e9"):
        enter(panel, "Window n", nonsense)
        assert shown(panel) == before
    panel.get_by_role("spinbutton", name="Window n").blur()
    assert setting(panel, "Window n") == n


@pytest.mark.parametrize("name", FIGURE_PAGES)
def test_still_picture_shows_only_without_scripts(new_tab, name):
    for scripts in (True, False):
        page = new_tab(java_script_enabled=scripts).page
        page.goto((SITE / FIGURE_PAGES[name]).as_uri())
        assert page.locator(f".gsr-{name} img").is_visible() != scripts
        assert page.locator(f".gsr-{name} .gsr-panel").is_visible() == scripts
