// The mask's bands: a table to type in, and handles to drag over the response.

import { byId, element } from "./common.js";

const NAMES = { from: "lower edge", to: "upper edge", loss: "most loss", return_loss: "least return loss", at_least: "least attenuation" };
/** The keys of each kind of band, in the table's columns. */
const COLUMNS = { pass: ["from", "to", "loss", "return_loss"], stop: ["from", "to", "at_least", null] };
const LEVEL_STEPS_DB = { loss: 0.1, return_loss: 0.5, at_least: 1 };
/** An edge moves in round steps, of which the plot is at least this many wide. */
const EDGE_STEPS = 400;
const SHIFTED_STEPS = 10;
const ARROWS = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -1, ArrowDown: 1 };

let bands = [];
let edit;
/** The handle that is held, if any, with the scale at its start. The plot may be redrawn at another scale meanwhile. */
let drag = null;

export const isDragging = () => drag !== null;
const isEdge = (key) => key === "from" || key === "to";

function title(band) {
  const alike = bands.filter((other) => other.kind === band.kind);
  return `${band.kind === "pass" ? "Pass" : "Stop"}${alike.length > 1 ? ` ${alike.indexOf(band) + 1}` : ""}`;
}

function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

/** Between the plot's pixels and hertz, or decibels below zero. */
function plotScale() {
  const frame = byId("response").querySelector("[data-spans]");
  if (!frame) return null;
  const [low, high, floor] = frame.dataset.spans.split(" ").map((end, index) => end * (index < 2 ? 1e9 : -1));
  const [left, top, width, height] = ["x", "y", "width", "height"].map((name) => Number(frame.getAttribute(name)));
  const clamp = (share) => Math.min(1, Math.max(0, share));
  const decade = 10 ** Math.floor(Math.log10((high - low) / EDGE_STEPS));
  return {
    viewBox: frame.ownerSVGElement.getAttribute("viewBox"),
    middle: left + width / 2,
    shows: (hz) => low <= hz && hz <= high,
    x: (hz) => left + width * clamp((hz - low) / (high - low)),
    y: (db) => top + height * clamp(db / floor),
    hzAPixel: (high - low) / width,
    dbAPixel: floor / height,
    stepHz: decade * [5, 2, 1].find((times) => times * decade * EDGE_STEPS <= (high - low) * 1.001),
  };
}

const fieldOf = (handle) => bands.find((band) => band.path === handle.dataset.band)?.fields[handle.dataset.key];

function move(handle, value, scale) {
  const { band, key } = handle.dataset;
  const step = isEdge(key) ? scale.stepHz : LEVEL_STEPS_DB[key];
  const rounded = Math.max(step, Math.round(value / step) * step);
  const field = fieldOf(handle);
  if (!field || Math.abs(rounded - field.value) < step / 100) return;
  const tidy = (number) => Number(number.toPrecision(10));
  Object.assign(field, { value: rounded, text: isEdge(key) ? `${tidy(rounded / 1e6)} MHz` : `${tidy(rounded)} dB` });
  showBands();
  edit(`${band}.${key}`, field.text);
}

function newHandle(band, key) {
  const handle = shape("g", { class: `handle ${band.kind} ${key}`, role: "slider", tabindex: 0 });
  handle.setAttribute("aria-orientation", isEdge(key) ? "horizontal" : "vertical");
  Object.assign(handle.dataset, { band: band.path, key });
  const [across, along] = isEdge(key) ? [9, 22] : [22, 9];
  handle.append(
    shape("line", { class: "edge" }),
    shape("circle", { class: "reach", r: 17 }),
    shape("rect", { class: "grip", x: -across / 2, y: -along / 2, width: across, height: along, rx: 3 }),
    shape("text", { y: 32 }),
  );
  handle.onpointerdown = (event) => {
    handle.setPointerCapture(event.pointerId);
    drag = { handle, scale: plotScale(), start: event, value: fieldOf(handle).value };
  };
  handle.onpointermove = (event) => {
    if (drag?.handle !== handle) return;
    const { scale, start, value } = drag;
    const by = isEdge(key) ? (event.clientX - start.clientX) * scale.hzAPixel : (event.clientY - start.clientY) * scale.dbAPixel;
    move(handle, value + by / byId("handles").getScreenCTM().a, scale);
  };
  handle.onlostpointercapture = () => {
    drag = null;
    showBands();
  };
  handle.onkeydown = (event) => {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    const scale = plotScale();
    const steps = ARROWS[event.key] * (event.shiftKey ? SHIFTED_STEPS : 1);
    move(handle, fieldOf(handle).value + steps * (isEdge(key) ? scale.stepHz : LEVEL_STEPS_DB[key]), scale);
  };
  return handle;
}

/** Where a handle stands, and the line that it drags. Null if it is off the plot. */
function placeOf(band, key, scale) {
  const value = (name) => band.fields[name]?.value ?? null;
  if ([key, "from", "to"].some((name) => value(name) === null)) return null;
  const [left, right] = [scale.x(value("from")), scale.x(value("to"))];
  if (!isEdge(key)) {
    const half = (right - left) / 2;
    return half > 0 ? { x: left + half, y: scale.y(value(key)), line: { x1: -half, x2: half } } : null;
  }
  const [top, bottom] = (band.kind === "pass" ? [value("loss") ?? 0, Infinity] : [0, value("at_least") ?? 0]).map(scale.y);
  const half = (bottom - top) / 2;
  return scale.shows(value(key)) ? { x: scale.x(value(key)), y: top + half, line: { y1: -half, y2: half } } : null;
}

/** Handles are moved and not made again, so that one keeps the pointer and the focus. */
function showHandles() {
  const [layer, scale] = [byId("handles"), plotScale()];
  const stale = new Set(layer.children);
  if (scale) layer.setAttribute("viewBox", scale.viewBox);
  for (const band of scale ? bands : []) {
    for (const key of COLUMNS[band.kind].filter(Boolean)) {
      const old = [...stale].find(({ dataset }) => dataset.band === band.path && dataset.key === key);
      const place = placeOf(band, key, scale);
      if (place || old === drag?.handle || old === document.activeElement) stale.delete(old);
      if (!place) continue;
      const handle = old ?? layer.appendChild(newHandle(band, key));
      const [line, , , label] = handle.children;
      handle.setAttribute("transform", `translate(${place.x} ${place.y})`);
      handle.setAttribute("aria-label", `${title(band)}, ${NAMES[key]}`);
      handle.setAttribute("aria-valuenow", band.fields[key].value);
      handle.setAttribute("aria-valuetext", band.fields[key].text);
      for (const [name, value] of Object.entries(place.line)) line.setAttribute(name, value);
      label.setAttribute("text-anchor", place.x < scale.middle ? "start" : "end");
      label.textContent = band.fields[key].text;
    }
  }
  for (const handle of stale) handle.remove();
}

function newRow(band) {
  const cell = (key) => {
    if (!key) return element("td");
    const input = element("input", { name: key, spellcheck: false, ariaLabel: `${title(band)}, ${NAMES[key]}` });
    input.onchange = () => edit(`${band.path}.${key}`, input.value.trim() || null);
    return element("td", {}, input);
  };
  const remove = element("button", { ariaLabel: `Remove ${title(band)}`, title: "Remove this band" }, "×");
  remove.onclick = () => {
    edit(band.path, null);
    byId(`add-${band.kind}`).focus();
  };
  return element("tr", {}, element("th", {}, title(band)), ...COLUMNS[band.kind].map(cell), element("td", {}, remove));
}

function showTable() {
  const [table, paths] = [byId("bands"), bands.map((band) => band.path).join()];
  table.hidden = bands.length === 0;
  if (table.dataset.paths !== paths) table.tBodies[0].replaceChildren(...bands.map(newRow));
  table.dataset.paths = paths;
  for (const [index, row] of [...table.tBodies[0].rows].entries()) {
    for (const input of row.querySelectorAll("input")) {
      if (input !== document.activeElement) input.value = bands[index].fields[input.name]?.text ?? "";
    }
  }
}

/** Shows new bands, or with none the same again. */
export function showBands(given) {
  if (given && !drag) bands = given;
  showTable();
  showHandles();
}

/** A band to start from: beside those that there are, or else at 3.5 GHz. */
function add(kind) {
  const known = (list, key) => list.map((band) => band.fields[key]?.value).filter((value) => value);
  const passes = bands.filter((band) => band.kind === "pass");
  const [low, high] = [known(passes, "from")[0] ?? 3500e6, known(passes, "to")[0] ?? 3530e6];
  const [width, lowest, highest] = [high - low, Math.min(low, ...known(bands, "from")), Math.max(high, ...known(bands, "to"))];
  let edges = [highest + 1.5 * width, highest + 4 * width];
  if (kind === "pass" && passes.length === 0) edges = [low, high];
  if (kind === "stop" && lowest === low) edges = [low - 4 * width, low - 1.5 * width];
  const [from, to] = edges.map((hz) => `${Number((hz / 1e6).toFixed(3))} MHz`);
  const levels = kind === "pass" ? [["loss", "1.5 dB"], ["return_loss", "15 dB"]] : [["at_least", "25 dB"]];
  const mask = bands.at(-1)?.path.replace(/\.(pass|stop)\[\d+\]$/, "") ?? "filter";
  const count = bands.filter((band) => band.path.startsWith(`${mask}.${kind}[`)).length;
  edit(`${mask}.${kind}[${count}]`, [["from", from], ["to", to], ...levels]);
}

/** `editor` sets the value at a path of the spec. */
export function startMask(editor) {
  edit = editor;
  for (const kind of ["pass", "stop"]) byId(`add-${kind}`).onclick = () => add(kind);
}
