// The two scans of the sliding-window figure, in one form: for each newest row, a split to shade,
// and each test's value and threshold.
"use strict";

const GsrScans = (() => {
  // From gsr.calibrate(10, n, alpha=0.05, horizon=160, paths=40_000, rng=0), for each window n.
  const CENTRED = {
    10: { mean: 2.412, var_up: 2.147, var_down: 2.147 },
    20: { mean: 2.18, var_up: 1.647, var_down: 1.647 },
    30: { mean: 2.112, var_up: 1.473, var_down: 1.473 },
  };
  // Likewise with scan="multiscale", for each right part: mean, var_up, var_down and sparse.
  const MULTISCALE = {
    1: [4.09, Infinity, Infinity, 4.40],
    2: [4.06, Infinity, Infinity, 4.39],
    3: [4.07, Infinity, Infinity, 4.38],
    4: [4.09, 4.10, 4.26, 4.38],
    6: [4.05, 4.08, 4.24, 4.35],
    8: [4.03, 4.06, 4.19, 4.33],
    11: [4.00, 4.02, 4.15, 4.31],
    16: [3.93, 3.97, 4.05, 4.24],
    23: [3.86, 3.90, 3.95, 4.18],
    32: [3.78, 3.80, 3.85, 4.09],
    45: [3.64, 3.68, 3.72, 3.98],
    64: [3.42, 3.48, 3.49, 3.79],
  };
  const [FEWEST_ROWS, SPAN] = [16, 128];

  function centred(stream, n) {
    return GsrWidgets.steps(2 * n, stream.length, 1).map((end) => {
      const halves = [stream.slice(end - 2 * n, end - n), stream.slice(end - n, end)];
      const tests = Object.entries(GsrMethod.ratios(...halves)).map(([test, value]) =>
        ({ test, value, threshold: CENTRED[n][test], height: value, line: CENTRED[n][test] }));
      return { start: end - 2 * n, split: end - n, end, at: end - n, tests };
    });
  }

  // Each test is shown at the split where it is nearest its threshold, as a share of that.
  function multiscale(stream) {
    const highest = (items) => items.reduce((a, b) => (b.height > a.height ? b : a));
    return GsrWidgets.steps(FEWEST_ROWS, stream.length, 1).map((end) => {
      const start = Math.max(0, end - SPAN);
      const all = Object.keys(MULTISCALE).map(Number).filter((n) => 2 * n <= end).flatMap((n) =>
        Object.entries(GsrMethod.scores(stream.slice(start, end - n), stream.slice(end - n, end)))
          .map(([test, value], k) => ({ test, value, n, threshold: MULTISCALE[n][k] })))
        .filter(({ threshold }) => threshold < Infinity)
        .map((item) => ({ ...item, height: item.value / item.threshold, line: 1 }));
      const tests = Object.keys(GsrMethod.TESTS).map((name) =>
        highest(all.filter(({ test }) => test === name)));
      return { start, split: end - highest(tests).n, end, at: end, tests };
    });
  }

  return { MULTISCALE, WINDOWS: Object.keys(CENTRED).map(Number), centred, multiscale };
})();
