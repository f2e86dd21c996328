// Pieces of a page. Text from a run only ever becomes a text node, never markup.

/** @typedef {Node|string|null|undefined} Child */

/** @param {Element} made @param {Object<string, string|number>} attributes @param {Child[]} children */
function fill(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  for (const child of children) if (child !== null && child !== undefined) made.append(child);
  return made;
}

/** @param {string} tag @param {Object<string, string|number>} attributes @param {...Child} children */
function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Object<string, string|number>} attributes @param {...Child} children */
function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {unknown} value @param {number} [digits] @returns {string} */
function shown(value, digits = 6) {
  if (Array.isArray(value)) return value.map(entry => shown(entry)).join(", ");
  if (typeof value !== "number") return String(value ?? "");
  const rounded = Number(value.toPrecision(digits)), size = Math.abs(rounded);
  return size && (size < 1e-3 || size >= 1e6) ? rounded.toExponential().replace("+", "") : String(rounded);
}

/** Adds a section to the page, unless it is empty. @param {string} title @param {...Child} children */
function section(title, ...children) {
  if (children.some(Boolean)) document.body.append(html("section", {}, html("h2", {}, title), ...children));
}

/** @param {string[]} names @param {unknown[][]} rows */
function table(names, rows) {
  if (rows.length === 0) return null;
  const cell = value => html("td", {}, value instanceof Node ? value : shown(value));
  return html("table", {}, html("tr", {}, ...names.map(name => html("th", {}, name))),
    ...rows.map(row => html("tr", {}, ...row.map(cell))));
}

/** @param {Child[]} figures */
function grid(figures) {
  return figures.some(Boolean) ? html("div", { class: "grid" }, ...figures) : null;
}

/** A labelled list of choices. @param {string} label @param {string[]} choices @param {() => void} changed */
function chooser(label, choices, changed) {
  const list = html("select", { name: label }, ...choices.map(choice => html("option", {}, choice)));
  list.addEventListener("change", changed);
  return { element: html("label", {}, `${label} `, list), list };
}

/** A labelled box to tick. @param {string} label @param {() => void} changed @param {boolean} [checked] */
function switcher(label, changed, checked = false) {
  const box = Object.assign(html("input", { type: "checkbox", name: label }), { checked });
  box.addEventListener("change", changed);
  return { element: html("label", {}, box, ` ${label}`), box };
}

/** A labelled box for numbers with commas between. It is marked while it holds anything else.
 * @param {string} label @param {string} hint @param {() => void} changed */
function numberBox(label, hint, changed) {
  const box = html("input", { type: "text", name: label, placeholder: hint, size: 10 });
  const read = () => box.value.split(",").filter(part => part.trim()).map(Number);
  box.addEventListener("input", () => {
    box.setCustomValidity(read().every(Number.isFinite) ? "" : "Give numbers, with commas between.");
    changed();
  });
  return { element: html("label", {}, `${label} `, box), box, numbers: () => box.validity.valid ? read() : [] };
}

/** @param {string} label @param {() => void} pressed */
function button(label, pressed) {
  return Object.assign(html("button", { type: "button", name: label }, label), { onclick: pressed });
}

/** @param {...Child} children */
function controls(...children) {
  return html("div", { class: "controls" }, ...children);
}

/** The address of a file in a subfolder. @param {...string} parts */
function relative(...parts) {
  return "./" + parts.map(encodeURIComponent).join("/");
}
