// The report of one run.

/** @param {string} text of history.csv @returns {Map<string, number[][]>} each column against time */
function historyColumns(text) {
  const names = [], entry = /"((?:[^"]|"")*)"([,\n])|([^,\n]*)([,\n])/y;
  for (let found; (found = entry.exec(text));) {
    names.push(found[3] ?? found[1].replaceAll('""', '"'));
    if ((found[2] ?? found[4]) === "\n") break;
  }
  const rows = text.slice(entry.lastIndex).trim().split("\n").map(line => line.split(",").map(Number));
  return new Map(names.map((name, column) => [name, rows.map(row => [row[0], row[column]])]));
}

/** The probes' columns, as one plot for each field. @param {Map<string, number[][]>} columns @param {object} units */
function probePlots(columns, units) {
  const byField = new Map();
  for (const [name, points] of columns) {
    const whole = Object.hasOwn(units, name) ? "" : name.replace(/_[xyz]{1,2}$/, "");
    const field = Object.keys(units).find(known => name.endsWith(`.${known}`) || whole.endsWith(`.${known}`));
    if (!whole || !field) continue;
    byField.set(field, [...byField.get(field) ?? [], { label: name, points }]);
    columns.delete(name);
  }
  return [...byField].map(([field, series]) => linePlot(series, { x: "time (s)", y: withUnit(field, units[field]) }));
}

/** @param {Map<string, number[][]>} columns @param {Object<string, string>} units */
function showHistory(columns, units) {
  const plot = (name, unit, log) =>
    linePlot([{ points: columns.get(name) }], { x: "time (s)", y: withUnit(name, unit), log });
  const take = names => names.map(name => {
    const made = plot(name, units[name], false);
    columns.delete(name);
    return made;
  });
  const steps = [plot("dt", "s", true), plot("sweeps", "1", false)];
  for (const name of ["time", "step", "dt", "sweeps"]) columns.delete(name);
  section("Probes", grid(probePlots(columns, units)));
  section("Balances", grid(take([...columns.keys()].filter(name => /balance|residual/.test(name)))));
  section("Totals", grid(take([...columns.keys()])));
  section("Steps", grid(steps));
}

/** @param {object} run @param {object} [summary] */
function showHeading(run, summary) {
  document.title = `${run.script ?? "A run"} · Tufa`;
  const facts = [`Tufa ${run.version}`, run.status];
  if (summary) facts.push(`${summary.cells} cells`, `${summary.steps} steps to ${shown(summary.time)} s`,
    `${summary.wall_seconds.toFixed(1)} s of wall time`);
  document.body.append(html("h1", {}, run.script?.split("/").at(-1)), html("p", { class: "note" }, facts.join(" · ")));
  if (run.error) document.body.append(html("p", { class: "failed" }, run.error));
  for (const text of run.warnings ?? []) document.body.append(html("p", { class: "warning" }, `warning: ${text}`));
}

function showRun({ run, summary, units = {}, maps, history, pictures, models, script, pictured }) {
  showHeading(run, summary);
  section("Models", ...models.map(name => html("p", {}, html("a", { href: relative(name, "report.html") }, name))));
  section("Fields", maps && fieldViewer(maps, units, pictured));
  section("Results", table(["name", "value"], Object.entries(run.results)));
  section("Pictures", grid(Object.entries(pictures).map(([name, bytes]) =>
    html("img", { src: `data:image/png;base64,${bytes}`, alt: name, title: name }))));
  if (history) showHistory(historyColumns(history), units);
  section("Solvers", table(["system", "method", "solves", "iterations", "factorisations"],
    Object.entries(summary?.solvers ?? {}).map(([name, work]) =>
      [name, work.method, work.solves, work.iterations, work.factorisations])));
  section("Parameters", table(["name", "value"], Object.entries(run.parameters)));
  section("Changes on resuming", table(["what", "before", "after", "at time (s)"],
    (run.changes ?? []).map(change => [change.name, change.before, change.after, change.time])));
  section("Inputs", table(["file", "bytes", "CRC-32"],
    Object.entries(run.inputs).map(([path, file]) => [path, String(file.bytes), file.crc32])));
  section("Script", html("pre", {}, script));
}

showRun(data);
