// The fields of a run, with the choice of what to show and how.

/** @typedef {{name: string, field: string, axes?: string}} Choice a field, or one of its components */

/** @param {object} frame @returns {Choice[]} */
function choicesIn(frame) {
  return Object.entries(frame.fields).flatMap(([field, packed]) =>
    [{ name: field, field }, ...Object.keys(packed.components ?? {}).map(axes => ({ name: `${field}_${axes}`, field, axes }))]);
}

/** @param {object} frame @param {Choice} choice @returns {Packed|undefined} */
function packedIn(frame, { field, axes }) {
  const whole = Object.hasOwn(frame.fields, field) ? frame.fields[field] : undefined;
  return axes ? whole?.components?.[axes] : whole;
}

/** The first of the featured fields that is not uniform, or else any such.
 * @param {Choice[]} choices @param {object} frame @param {string[]} featured */
function openingChoice(choices, frame, featured) {
  const varies = choice => {
    const { lower, upper } = packedIn(frame, choice);
    return upper - lower > 1e-6 * Math.abs(upper);
  };
  const ranked = [...featured.flatMap(name => choices.filter(choice => choice.name === name)), ...choices];
  return choices.indexOf(ranked.find(varies) ?? ranked[0]);
}

/** The sections, or in 1D the one row of cells, each with the place of its values. @param {object} maps */
function viewsOf(maps) {
  const [{ x }] = maps.views;
  if (x) return [{ x, first: 0, count: x.length, whole: [{ lower: maps.lower[0], upper: maps.upper[0] }] }];
  let first = 0;
  return maps.views.map(view => {
    const section = new Section(maps, view, first);
    first += section.count;
    return section;
  });
}

class Viewer {
  /** @param {object} maps @param {Object<string, string>} units @param {string[]} featured */
  constructor(maps, units, featured) {
    Object.assign(this, { frames: maps.frames, units, views: viewsOf(maps), choices: choicesIn(maps.frames.at(-1)) });
    this.picture = html("div", { id: "map" });
    this.reading = html("p", { id: "reading", class: "reading" });
    this.notes = html("p", { id: "notes", class: "note" });
    this.profile = html("div", { id: "profile" });
    this.makeControls();
    this.field.list.selectedIndex = openingChoice(this.choices, this.frames.at(-1), featured);
    this.changeField();
    this.setWindow(this.painting && this.view.detailOf(this.painting.means));
    listenTo(this.picture, this);
  }

  get view() { return this.views[this.slice.list.selectedIndex]; }
  get frame() { return this.frames[this.slider.value]; }
  get choice() { return this.choices[this.field.list.selectedIndex]; }
  get packed() { return packedIn(this.frame, this.choice); }

  makeControls() {
    const draw = () => this.draw(), repaint = () => this.repaint(), last = this.frames.length - 1;
    const sliceName = view => view.x ? "" : `${"xyz"[view.normal]} = ${quantity(view.at, "m")}`;
    this.field = chooser("Field", this.choices.map(choice => choice.name), () => this.changeField());
    this.slice = chooser("Slice", this.views.map(sliceName), () => this.changeSlice());
    this.slider = Object.assign(html("input", { type: "range", min: 0, max: last, value: last }), { oninput: repaint });
    this.time = html("output");
    this.scope = chooser("Scale", ["of this view", "of all times"], draw);
    this.unit = unitChooser("Unit", draw);
    this.log = switcher("Logarithmic", draw);
    this.smooth = switcher("Smooth", draw);
    this.contours = numberBox("Contours", "N, or levels", draw);
    this.exaggeration = numberBox("Exaggeration", "automatic", draw);
    this.deformation = numberBox("Deformation ×", "none", repaint);
  }

  /** @returns {HTMLElement[]} */
  elements() {
    const isMap = !this.view.x, canDeform = isMap && this.frames.at(-1).fields.displacement?.components;
    const ofMaps = [this.smooth, this.contours, this.exaggeration, canDeform && this.deformation].filter(Boolean);
    const hint = `The wheel zooms, and dragging pans.${isMap ? " With Shift, dragging draws a profile." : ""}`;
    return [
      controls(this.field.element, this.views.length > 1 ? this.slice.element : null,
        this.frames.length > 1 ? html("label", {}, "Time ", this.slider, " ", this.time) : this.time),
      controls(...[this.scope, this.unit, this.log, ...(isMap ? ofMaps : [])].map(control => control.element)),
      this.picture, isMap ? this.reading : null, this.notes,
      controls(button("Zoom in", () => this.zoom(0.5)), button("Zoom out", () => this.zoom(2)),
        button("Whole", () => this.setWindow(null)), html("span", { class: "note" }, hint)),
      this.profile,
    ];
  }

  /** The range of the chosen field over all times. */
  wholeRange() {
    return extent(this.frames.map(frame => packedIn(frame, this.choice)).flatMap(one => one ? [one.lower, one.upper] : []));
  }

  /** A field that spans decades gets a logarithmic scale, unless it starts from nothing or dies away. */
  changeField() {
    const { lower, upper } = this.wholeRange();
    this.log.box.checked = lower > 0 && upper > 100 * lower && upper < 1e15 * lower;
    this.unit.offer(this.units[this.choice.field]);
    this.paint();
    this.smooth.box.checked = this.painting && this.view.isContinuous(this.painting.means, this.painting.atCorners);
    this.draw();
  }

  changeSlice() {
    this.window = this.line = null;
    this.repaint();
  }

  /** The corners, moved by the magnified displacement if that is wanted and known. */
  placesNow() {
    const { view, frame } = this, [magnification] = this.deformation.numbers();
    const moves = view.axes.map(axis => packedIn(frame, { field: "displacement", axes: "xyz"[axis] }));
    this.magnification = moves[0] && magnification;
    if (!this.magnification) return view.places;
    return view.places.map((along, k) => view.recovered(valuesOf(moves[k], view)).map((move, i) => along[i] + magnification * move));
  }

  /** Prepares what stays the same while the window moves. */
  paint() {
    const section = this.view, means = this.packed && !section.x && valuesOf(this.packed, section);
    this.painting = means ? { section, means, atCorners: section.recovered(means), places: this.placesNow() } : null;
    this.whole = section.whole.map((side, k) => extent([side.lower, side.upper, ...this.painting?.places[k] ?? []]));
  }

  repaint() {
    this.paint();
    this.draw();
  }

  /** @returns {Look} */
  look() {
    const range = this.scope.list.selectedIndex ? this.wholeRange() : {}, { name, field } = this.choice;
    this.log.box.disabled = !((range.lower ?? this.packed.lower) > 0);
    const log = this.log.box.checked && !this.log.box.disabled;
    return {
      window: this.window ?? this.whole, line: this.line, contours: this.contours.numbers(),
      exaggeration: this.exaggeration.numbers().find(number => number > 0),
      scale: { ...range, name: this.packed.norm ? `|${name}|` : name, si: this.units[field], unit: this.unit.unit(), log },
    };
  }

  draw() {
    this.time.textContent = quantity(this.frame.time, "s");
    for (const part of [this.notes, this.profile, this.reading]) part.replaceChildren();
    if (!this.packed) return this.picture.replaceChildren("The report does not have this field at this time.");
    const look = this.look();
    if (this.view.x) return this.picture.replaceChildren(drawnCurve(this.view.x, valuesOf(this.packed, this.view), look));
    const painting = { ...this.painting, isSmooth: this.smooth.box.checked }, map = drawnMap(painting, look);
    this.picture.replaceChildren(map);
    this.notes.append(this.distortions(map.exaggeration).join(" "));
    if (this.line) this.drawProfile(painting, look.scale);
  }

  /** @param {number} exaggeration @returns {string[]} */
  distortions(exaggeration) {
    return [
      this.window && "This is a part of the model.",
      Math.abs(exaggeration - 1) > 1e-9 && `Heights are exaggerated ${shown(exaggeration, 3)} times.`,
      this.magnification && `The deformation is magnified ${shown(this.magnification)} times.`,
    ].filter(Boolean);
  }

  /** @param {Painting} painting @param {Scale} scale */
  drawProfile(painting, scale) {
    const [from, to] = this.line, upper = Math.hypot(to[0] - from[0], to[1] - from[1]);
    const plot = linePlot([{ points: transect(painting, this.line) }], { name: "distance", si: "m", lower: 0, upper }, scale, 700);
    this.profile.append(plot ?? "");
  }

  /** @param {Window|null} window null for the whole */
  setWindow(window) {
    const isWhole = (side, k) => side.upper - side.lower > 0.999 * (this.whole[k].upper - this.whole[k].lower);
    this.window = window?.every(isWhole) ? null : window;
    this.draw();
  }

  /** @param {number} factor @param {number[]} [place] */
  zoom(factor, place) {
    this.setWindow(zoomed(this.window ?? this.whole, this.whole, factor, place));
  }

  /** @param {number[]} from @param {number[]} to @param {boolean} isShifted */
  drag(from, to, isShifted) {
    if (!isShifted || this.view.x) return this.setWindow(panned(this.window ?? this.whole, this.whole, from, to));
    this.line = [from, to];
    this.draw();
  }

  /** Shows the mean of the cell under the pointer. @param {{pixel: number[], place: number[]}|null} pointed */
  hover(pointed) {
    const map = this.picture.firstElementChild, polygon = pointed && map.raster ? map.raster.polygonAt(pointed.pixel) : -1;
    if (polygon < 0) return this.reading.replaceChildren();
    const value = this.painting.means[polygon], digits = digitsFor(value, resolutionOf(this.packed, value));
    const where = [map.x, map.y].map((axis, k) =>
      `${axis.name} = ${inUnit(pointed.place[k], axis.unit, digitsFor(pointed.place[k], (axis.upper - axis.lower) / 2000))}`);
    this.reading.replaceChildren(`${map.bar.name} = ${inUnit(value, map.bar.unit, digits)} in the cell at ${where.join(", ")}`);
  }
}

/** @param {object} maps @param {Object<string, string>} units @param {string[]} featured */
function fieldViewer(maps, units, featured) {
  const { frames, snapshots, fields } = maps, kept = Object.keys(frames.at(-1).fields).length;
  if (kept === 0) return null;
  const isThinned = frames.length < snapshots || kept < fields;
  const note = `This shows ${frames.length} of ${snapshots} snapshots and ${kept} of ${fields} fields. fields.pvd has them all.`;
  return html("div", {}, ...new Viewer(maps, units, featured).elements(), isThinned ? html("p", { class: "note" }, note) : null);
}
