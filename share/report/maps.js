// The fields of a run, with a choice of field, time and slice. core/output/report_maps.c packs them.

// Nine stops of the viridis colour map (van der Walt and Smith, CC0).
const VIRIDIS = [0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725];

/** @param {number} share from 0 to 1 */
function viridis(share) {
  const position = 8 * Math.min(Math.max(share, 0), 1), below = Math.min(Math.floor(position), 7);
  const channel = shift => {
    const from = VIRIDIS[below] >> shift & 255, to = VIRIDIS[below + 1] >> shift & 255;
    return Math.round(from + (position - below) * (to - from));
  };
  return `rgb(${[16, 8, 0].map(channel)})`;
}

/** @param {string} base64 */
function unpacked(base64) {
  return new Uint16Array(Uint8Array.from(atob(base64), letter => letter.charCodeAt(0)).buffer);
}

/** @param {{lower: number, upper: number, log: boolean, levels: string}} field */
function valuesOf({ lower, upper, log, levels }) {
  return Float64Array.from(unpacked(levels),
    level => log ? lower * (upper / lower) ** (level / 65535) : lower + (upper - lower) * level / 65535);
}

/** @param {Uint16Array} corners @param {string[]} colours @param {number} width @param {number} height */
function painted(corners, colours, width, height) {
  const canvas = html("canvas", { width: 2 * width, height: 2 * height }), pen = canvas.getContext("2d");
  pen.lineJoin = "bevel";
  colours.forEach((colour, polygon) => {
    pen.beginPath();
    for (let i = 8 * polygon; i < 8 * polygon + 8; i += 2) {
      pen.lineTo(canvas.width * corners[i] / 65535, canvas.height * (1 - corners[i + 1] / 65535));
    }
    pen.closePath();
    pen.fillStyle = pen.strokeStyle = colour;
    pen.fill();
    pen.stroke(); // or the page would show through between cells
  });
  return canvas.toDataURL();
}

/** @param {Axis} bar @param {number} left */
function colourBar(bar, left) {
  const bands = Array.from({ length: 64 }, (_, band) => svg("rect", {
    x: left, y: bar.to, width: 14, height: (bar.from - bar.to) * (1 - band / 64), fill: viridis((band + 0.5) / 64),
  }));
  return svg("g", {}, ...bands, bar.draw("right", left + 14));
}

/** @param {object} maps @param {object} view @param {Float64Array} values @param {object} scale */
function drawnMap(maps, view, values, scale) {
  const [a, b] = view.axes, side = axis => ({ lower: maps.lower[axis], upper: maps.upper[axis] });
  // True to scale, unless that would leave a sliver.
  const aspect = Math.min(Math.max((maps.upper[b] - maps.lower[b]) / (maps.upper[a] - maps.lower[a]), 0.2), 3);
  const width = Math.round(Math.min(780, 480 / aspect)), height = Math.round(width * aspect);
  const x = new Axis({ ...side(a), from: 88, to: 88 + width, label: `${"xyz"[a]} (m)` });
  const y = new Axis({ ...side(b), from: 10 + height, to: 10, label: `${"xyz"[b]} (m)` });
  const bar = new Axis({ ...scale, from: y.from, to: y.to });
  const href = painted(view.polygons, Array.from(values, value => viridis(bar.share(value))), width, height);
  return framed(x, y, x.to + 116, y.from + 42, svg("image", { href, x: x.from, y: y.to, width, height }),
    colourBar(bar, x.to + 14));
}

/** @param {object} view @param {Float64Array} values @param {object} scale */
function drawnProfile(view, values, { lower, upper, log, label }) {
  const points = view.x.map((x, cell) => [x, values[cell]]).sort((a, b) => a[0] - b[0]);
  return linePlot([{ points }], { x: "x (m)", y: label, log, range: { lower, upper }, width: 800 });
}

/** @param {object[]} frames @param {string} name @param {string} [unit] */
function scaleOf(frames, name, unit) {
  const fields = frames.map(frame => frame.fields[name]).filter(Boolean);
  const lower = Math.min(...fields.map(field => field.lower)), upper = Math.max(...fields.map(field => field.upper));
  const label = withUnit(fields[0].norm ? `|${name}|` : name, unit);
  return { lower, upper, log: lower > 0 && upper > 100 * lower, label };
}

/** Unpacks each view's polygons, and finds where its values start. @param {object[]} views */
function placeViews(views) {
  let first = 0;
  for (const view of views) {
    view.polygons = view.x ? null : unpacked(view.corners);
    view.first = first;
    view.end = first += view.x ? view.x.length : view.polygons.length / 8;
  }
}

/** @param {object} maps @param {Object<string, string>} units @param {string} [firstField] */
function fieldViewer(maps, units, firstField) {
  const { frames, views } = maps, names = Object.keys(frames.at(-1).fields), last = frames.length - 1;
  if (names.length === 0) return null;
  placeViews(views);
  const field = chooser("Field", names, draw);
  const slice = chooser("Slice", views.map(view => view.x ? "" : `${"xyz"[view.normal]} = ${shown(view.at)} m`), draw);
  const scope = chooser("Scale", ["of this time", "of all times"], draw);
  const slider = html("input", { type: "range", min: 0, max: last, value: last });
  const time = html("output"), picture = html("div", { id: "map" });

  function draw() {
    const name = names[field.list.selectedIndex], frame = frames[slider.value], view = views[slice.list.selectedIndex];
    time.textContent = `${shown(frame.time)} s`;
    if (!Object.hasOwn(frame.fields, name)) return picture.replaceChildren("This field was not written at this time.");
    const values = valuesOf(frame.fields[name]).subarray(view.first, view.end);
    const scale = scaleOf(scope.list.selectedIndex ? frames : [frame], name, units[name]);
    picture.replaceChildren(view.x ? drawnProfile(view, values, scale) : drawnMap(maps, view, values, scale));
  }

  field.list.selectedIndex = Math.max(names.indexOf(firstField), 0);
  slider.addEventListener("input", draw);
  draw();
  const isThinned = frames.length < maps.snapshots || names.length < maps.fields;
  return html("div", {},
    html("div", { class: "controls" }, field.element, views.length > 1 ? slice.element : null, scope.element,
      html("label", {}, "Time ", slider, " ", time)), picture,
    isThinned ? html("p", { class: "note" }, `This shows ${frames.length} of ${maps.snapshots} snapshots and ` +
      `${names.length} of ${maps.fields} fields. fields.pvd has them all.`) : null);
}
