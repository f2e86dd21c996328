// The page of a fit: what it found, and how well the model then meets the data.

/** @typedef {{name: string, unit?: string, times: number[], measured: number[], residuals: number[],
 *   model_times: number[], model: number[]}} Curve */

/** @param {number[]} times @param {number[]} values @returns {number[][]} */
function paired(times, values) {
  return times.map((time, row) => [time, values[row]]);
}

/** A series over the times of its measurements, beside its residuals. @param {Curve} one @param {Scale} time */
function fitPlots(one, time) {
  const { lower, upper } = extent(one.times.filter(at => at > 0));
  const across = time.log ? { ...time, lower: lower / 1.3, upper: 1.3 * upper } : { ...time, upper: 1.03 * upper };
  const model = paired(one.model_times, one.model).filter((_, i, all) => !(all[i - 1]?.[0] > across.upper));
  const ends = [across.lower ?? model[0][0], across.upper];
  return [
    linePlot([{ label: "computed", points: model }, { label: "measured", points: paired(one.times, one.measured), unjoined: true }],
      across, { name: one.name, si: one.unit }),
    linePlot([{ points: paired(ends, [0, 0]) }, { points: paired(one.times, one.residuals), unjoined: true }],
      across, { name: "measured − computed", si: one.unit }),
  ];
}

/** Whether most measurements would crowd at the start of a linear axis. @param {Curve[]} curves */
function areEarly(curves) {
  const times = curves.flatMap(one => one.times).sort((a, b) => a - b);
  return times[Math.floor(times.length / 2)] < 0.1 * times.at(-1);
}

/** @param {string} name @param {object} estimate */
function estimateRow(name, { value, standard_error: error, interval, bounds, scale, is_settled, is_on_bound }) {
  const span = ends => ends.map(end => shown(end, 5)).join(" to ");
  const doubts = [!is_settled && "not settled", is_on_bound && "on a bound"].filter(Boolean);
  return [name, value, typeof error === "number" ? shown(error, 2) : "∞", span(interval), `${span(bounds)}, ${scale}`, doubts.join(", ")];
}

/** @param {object} fit what fit.json has, and the `curves` */
function showFit({ script, names, parameters, correlations, series, curves, warnings, runs, degrees_of_freedom: freedom }) {
  document.title = `Fit of ${script} · Tufa`;
  document.body.append(html("h1", {}, `Fit of ${script.split("/").at(-1)}`),
    html("p", { class: "note" }, `${runs} runs · ${freedom} degrees of freedom · `,
      html("a", { href: relative("best", "report.html") }, "the run at the estimates")),
    ...warnings.map(text => html("p", { class: "warning" }, `warning: ${text}`)));
  section("Estimates", table(["parameter", "value", "standard error", "95% interval", "bounds", ""],
    names.map(name => estimateRow(name, parameters[name]))));
  section("Fit and residuals", againstTime(time => curves.flatMap(one => fitPlots(one, time)), areEarly(curves)));
  section("Misfits", table(["series", "points", "root mean square", "correlation of neighbours"],
    series.map(one => [one.name, one.points, quantity(one.rms, one.unit, 3), shown(one.autocorrelation, 2)])));
  section("Correlations", names.length < 2 ? null : table(["", ...names],
    names.map(name => [name, ...names.map(other => shown(correlations[name][other], 4))])));
}

showFit(data);
