// A window to slide along a stream with a change, and the tests that it traces.
"use strict";

document.addEventListener("DOMContentLoaded", () => {
  const { button, clamp, curve, html, line, menu, numberCell, scale, slider, steps, svg, text } =
    GsrWidgets;
  const { KINDS, TESTS } = GsrMethod;
  const [ROWS, DIM, CHANGE] = [160, 10, 90];
  const [TOP, TRACE, GAP, PANEL] = [22, 15, 24, 46];
  const STREAM_END = TOP + (DIM + 1) * TRACE;

  const testName = ({ test, n }) => `${TESTS[test].replace(" ", "-")} ${n ? "score" : "ratio"}`;
  const crosses = ({ value, threshold }) => value > threshold;

  function makeStream({ change, size, seed }) {
    const changed = {
      mean: (z) => z + size,
      var_up: (z) => z * (1 + size),
      var_down: (z) => z / (1 + size),
      sparse: (z, k) => (k === 0 ? z + size * Math.sqrt(DIM) : z),
      none: (z) => z,
    }[change];
    return GsrSpecial.gaussianRows(ROWS, DIM, seed).map((row, i) =>
      i < CHANGE ? row : row.map(changed));
  }

  function describe({ change, size }) {
    const factor = Number((1 + size).toPrecision(4));
    return {
      mean: `From row ${CHANGE}, every variable is higher by ${size} × its standard deviation.`,
      var_up: `From row ${CHANGE}, every standard deviation is multiplied by ${factor}.`,
      var_down: `From row ${CHANGE}, every standard deviation is divided by ${factor}.`,
      sparse: `From row ${CHANGE}, the first variable alone is higher by ${size} × √${DIM}.`,
      none: "Nothing changes, so any alarm is false.",
    }[change];
  }

  function drawStream(stream, { start, split, end }, change, x) {
    const half = (first, last, side) =>
      svg("rect", {
        x: x(first - 0.5), y: TOP, width: x(last) - x(first), height: STREAM_END - TOP,
        class: `gsr-half gsr-${side}`,
      });
    const traces = stream[0].map((_, k) => {
      const trace = curve(stream.map((row, i) => [i, row[k]]), "gsr-trace");
      const [baseline, stretch] = [TOP + (k + 1) * TRACE, x(1) - x(0)];
      trace.setAttribute("transform", `translate(${x(0)} ${baseline}) scale(${stretch} -3.2)`);
      return trace;
    });
    const at = x(CHANGE - 0.5);
    const mark = [line(at, TOP - 4, at, STREAM_END, "gsr-truth"), text(at, TOP - 8, "change")];
    return [
      text(x(0), TOP - 8, `${DIM} variables`, "start"),
      half(start, split, "left"), half(split, end, "right"), ...traces,
      ...(change === "none" ? [] : mark),
    ];
  }

  function drawTest(place, scan, now, x) {
    const first = scan[0].tests[place];
    const threshold = first.line;
    const top = STREAM_END + (place + 1) * GAP + place * PANEL;
    const values = scan.map(({ tests }) => tests[place].height);
    const [low, high] = [Math.min(...values), Math.max(...values, threshold)];
    const y = scale(low, high, top + PANEL - 3, top + 3);
    const points = values.map((value, k) => [x(scan[k].at - 0.5), y(value)]);
    const seen = points.slice(0, now + 1);
    const excess = seen.map(([across, up]) => [across, Math.min(up, y(threshold))]);
    const [cx, cy] = seen.at(-1);
    return svg("g", { class: `gsr-${first.test}` },
      text(x(0), top - 4, testName(first) + (first.n ? " ÷ threshold" : ""), "start", "gsr-title"),
      line(x(0), top + PANEL, x(ROWS), top + PANEL, "gsr-grid"),
      curve([[seen[0][0], y(threshold)], ...excess, [cx, y(threshold)]], "gsr-excess"),
      line(x(0), y(threshold), x(ROWS), y(threshold), "gsr-threshold"),
      curve(points, "gsr-curve gsr-ahead"),
      curve(seen, "gsr-curve"),
      svg("circle", { cx, cy, r: 4.5, class: "gsr-point" }));
  }

  GsrWidgets.mount("window", "A window sliding along a stream", (panel) => {
    const state = { t: 45, scan: "centred", n: 20, change: "mean", size: 1, seed: 2 };
    let x, timer, scan, drawn;
    const plot = svg("svg", {
      role: "img",
      class: "gsr-scrub",
      "aria-label": "The stream and its window, above its tests and their thresholds",
    });
    GsrWidgets.onDrag(plot, (first) => {
      const follow = (event) => {
        const across = event.clientX - plot.getBoundingClientRect().left;
        state.t = Math.round(scale(x(0), x(1), 0.5, 1.5)(across));
        pause();
        redraw();
      };
      // A finger may only be scrolling past, so wait for it to move.
      if (first.pointerType !== "touch") follow(first);
      return follow;
    });

    function pause() {
      timer = clearInterval(timer);
      play.textContent = "Play";
    }
    const play = button("Play", () => {
      if (timer) return pause();
      if (state.t >= scan.at(-1).at) state.t = scan[0].at;
      play.textContent = "Pause";
      timer = setInterval(() => {
        if (++state.t >= scan.at(-1).at) pause();
        redraw();
      }, 70);
    });
    const resample = button("New sample", () => {
      state.seed++;
      redraw();
    });
    const scans = [["centred", "centred"], ["multiscale", "multiscale"]];
    const changes = [...Object.entries(KINDS), ["sparse", "mean of one"], ["none", "none"]];
    const [centre, seen, windows] = [
      slider("Window centre", state, "t", steps(10, ROWS - 10, 1), redraw, true),
      slider("Rows seen", state, "t", steps(16, ROWS, 1), redraw, true),
      menu("Rows in each half", state, "n", GsrScans.WINDOWS.map((n) => [n, n]), redraw),
    ];
    const controls = [
      centre, seen,
      slider("Size of change", state, "size", steps(0, 2, 0.05), redraw),
      menu("Scan", state, "scan", scans, redraw),
      menu("Change", state, "change", changes, redraw),
      windows,
    ];
    const results = GsrWidgets.table("test", "value", "threshold", "alarm");
    const status = GsrWidgets.statusLine();
    const story = html("p", { class: "gsr-hint" });
    panel.append(
      html("p", { class: "gsr-hint" }, "Drag the window along the stream, or press Play."),
      plot, status.element,
      html("div", { class: "gsr-buttons" }, play, resample),
      html("div", { class: "gsr-controls" }, ...controls.map((control) => control.element)),
      story, results.element,
    );

    function redraw() {
      const [stream, settings] = [makeStream(state), JSON.stringify({ ...state, t: 0 })];
      if (settings !== drawn) [scan, drawn] = [GsrScans[state.scan](stream, state.n), settings];
      state.t = clamp(state.t, scan[0].at, scan.at(-1).at);
      const now = state.t - scan[0].at;
      const { tests } = scan[now];
      const bottom = STREAM_END + tests.length * (GAP + PANEL);

      plot.setAttribute("height", bottom + 36);
      x = scale(0, ROWS, 5, plot.clientWidth - 12);
      plot.replaceChildren(
        ...drawStream(stream, scan[now], state.change, x),
        line(x(state.t - 0.5), TOP, x(state.t - 0.5), bottom, "gsr-grid"),
        ...tests.map((_, place) => drawTest(place, scan, now, x)),
        ...steps(0, ROWS, 40).map((row) => text(x(row), bottom + 16, row)),
        text(x(ROWS / 2), bottom + 32, "row"),
      );

      results.body.replaceChildren(...tests.map((item) => {
        const { test, n } = item;
        return GsrWidgets.tableRow(
          `gsr-${test} ${crosses(item) ? "gsr-crossed" : ""}`,
          [TESTS[test] + (n ? `, last ${n}` : "")],
          numberCell(test, item.value.toFixed(n ? 2 : 3)),
          numberCell(`${test} threshold`, item.threshold.toFixed(n ? 2 : 3)),
          numberCell(`${test} alarm`, crosses(item) ? "yes" : "no"),
        );
      }));
      const first = scan.slice(0, now + 1).find(({ tests }) => tests.some(crosses));
      if (first) {
        const name = testName(first.tests.find(crosses));
        status.say(`Alarm: the ${name} crossed as row ${first.end - 1} arrived.`, true);
      } else status.say("No alarm so far.");
      centre.element.hidden = windows.element.hidden = state.scan !== "centred";
      seen.element.hidden = state.scan === "centred";
      story.textContent = describe(state);
      controls.forEach((control) => control.sync());
    }
    return redraw;
  });
});
