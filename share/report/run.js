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

/** Takes the probes' columns, by their field.
 * @param {Map<string, number[][]>} columns @param {Object<string, string>} units @returns {[string, Series[]][]} */
function takeProbes(columns, units) {
  const byField = new Map();
  for (const [name, points] of columns) {
    const whole = Object.hasOwn(units, name) ? "" : name.replace(/_[xyz]{1,2}$/, "");
    const field = Object.keys(units).find(known => name.endsWith(`.${known}`) || whole.endsWith(`.${known}`));
    if (!whole || !field) continue;
    byField.set(field, [...byField.get(field) ?? [], { label: name, points }]);
    columns.delete(name);
  }
  return [...byField];
}

/** @param {Map<string, number[][]>} columns @param {Object<string, string>} units */
function showHistory(columns, units) {
  const probes = takeProbes(columns, units), ofSteps = ["time", "step", "dt", "sweeps"];
  const others = [...columns.keys()].filter(name => !ofSteps.includes(name)), isBalance = name => /balance|residual/.test(name);
  const plot = (time, name, scale) => linePlot([{ points: columns.get(name) }], time, { name, si: units[name], ...scale });
  section("Probes", againstTime(time => probes.map(([name, series]) => linePlot(series, time, { name, si: units[name] }))));
  section("Balances", againstTime(time => others.filter(isBalance).map(name => plot(time, name))));
  section("Totals", againstTime(time => others.filter(name => !isBalance(name)).map(name => plot(time, name))));
  section("Steps", againstTime(time => [plot(time, "dt", { si: "s", log: true }), plot(time, "sweeps")]));
}

/** @param {object} run @param {object} [summary] */
function showHeading(run, summary) {
  document.title = `${run.script ?? "A run"} · Tufa`;
  const facts = [`Tufa ${run.version}`, run.status];
  if (summary) facts.push(`${summary.cells} cells`, `${summary.steps} steps to ${quantity(summary.time, "s")}`,
    `${summary.wall_seconds.toFixed(1)} s of wall time`);
  document.body.append(html("h1", {}, run.script?.split("/").at(-1)), html("p", { class: "note" }, facts.join(" · ")));
  if (run.error) document.body.append(html("p", { class: "failed" }, run.error));
  for (const text of run.warnings ?? []) document.body.append(html("p", { class: "warning" }, `warning: ${text}`));
}

function showRun({ run, summary, units = {}, maps, history, pictures, models, script }) {
  showHeading(run, summary);
  section("Models", ...models.map(name => html("p", {}, html("a", { href: relative(name, "report.html") }, name))));
  section("Fields", maps && fieldViewer(maps, units, summary?.featured ?? []));
  section("Results", table(["name", "value"], Object.entries(run.results)));
  section("Pictures", grid(Object.entries(pictures).map(([name, bytes]) =>
    html("img", { src: `data:image/png;base64,${bytes}`, alt: name, title: name }))));
  if (history && summary?.steps !== 0) showHistory(historyColumns(history), units);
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
