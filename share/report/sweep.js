// The comparison of a sweep's members. Each has a row of text under the columns `names`.

/** A curve for each combination of the other parameters. @param {object} sweep @param {number} along */
function resultPlots({ names, varied, members }, along) {
  const texts = [...new Set(members.map(member => member.row[along]))], isNumeric = !texts.map(Number).some(isNaN);
  const x = isNumeric ? names[along] : `${names[along]}: ${texts.map((text, i) => `${i + 1} = ${text}`).join(", ")}`;
  const plot = (name, column) => {
    const curves = new Map();
    for (const { row } of members.filter(member => member.row[column] !== "")) {
      const label = names.slice(0, varied).flatMap((other, i) => i === along ? [] : `${other}=${row[i]}`).join(" ");
      const point = [isNumeric ? Number(row[along]) : texts.indexOf(row[along]) + 1, Number(row[column])];
      curves.set(label, [...curves.get(label) ?? [], point].sort((a, b) => a[0] - b[0]));
    }
    return linePlot([...curves].map(([label, points]) => ({ label, points, marked: true })), { name: x }, { name });
  };
  return grid(names.map((name, column) => column < varied ? null : plot(name, column)));
}

/** @param {object} sweep */
function comparison(sweep) {
  const plots = html("div"), along = chooser("Against", sweep.names.slice(0, sweep.varied), draw);
  function draw() {
    plots.replaceChildren(resultPlots(sweep, along.list.selectedIndex) ?? "No member reported a number.");
  }
  draw();
  return html("div", {}, controls(along.element), plots);
}

/** @param {{script: string, names: string[], varied: number, members: object[]}} sweep */
function showSweep(sweep) {
  const { script, names, members } = sweep, failed = members.filter(member => member.error);
  document.title = `Sweep of ${script} · Tufa`;
  document.body.append(html("h1", {}, `Sweep of ${script}`),
    html("p", { class: "note" }, `${members.length - failed.length} of ${members.length} members finished`));
  section("Failures", ...failed.map(member => html("p", { class: "failed" }, `${member.folder}: ${member.error}`)));
  section("Warnings", ...members.flatMap(({ folder, warnings }) =>
    Object.values(warnings).map(text => html("p", { class: "warning" }, `${folder}: ${text}`))));
  section("Comparison", sweep.varied ? comparison(sweep) : null);
  const link = ({ folder, error }) => html("a", { href: relative(folder, error ? "log.txt" : "report.html") },
    error ? "log" : "report");
  const entry = (text, column) => column < sweep.varied || text === "" || isNaN(text) ? text : Number(text);
  section("Members", table([...names, "warnings", ""], members.map(member =>
    [...member.row.map(entry), Object.values(member.warnings).length, link(member)])));
  section("Last pictures", grid(members.map(({ folder, picture }) => picture && html("figure", {},
    html("figcaption", {}, folder), html("img", { src: relative(folder, picture), alt: picture, loading: "lazy" })))));
}

showSweep(data);
