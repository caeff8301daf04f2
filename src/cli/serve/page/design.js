// The spec's text, and what follows from it. The text is the only state: the mask's table and handles ask the server
// to edit it, and then show what it has become.

import { alarm, ask, byId, element, problem, showPicture } from "./common.js";
import { isDragging, showBands, startMask } from "./mask.js";

const yaml = byId("yaml");
const state = {
  /** The file as it was last read or saved. */
  saved: null,
  /** The last answer, and the text that it was for. */
  estimate: { text: null },
  /** The last field design, and the text that it was for. */
  field: { text: null },
  isEstimating: false,
  /** Edits that are waiting, by path, so that a drag sends only its latest. */
  edits: new Map(),
  isEditing: false,
};

export const specText = () => yaml.value;

function goToLine(line) {
  const lines = yaml.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
  yaml.focus();
  yaml.setSelectionRange(start, start + (lines[line - 1] ?? "").length);
  yaml.scrollTop = Math.max(0, (byId("gutter").children[line - 1]?.offsetTop ?? 0) - byId("gutter").offsetTop - 60);
}

function showLines(problems = []) {
  const kind = (line) => problems.find(([it]) => it.line === line)?.[1] ?? "";
  const numbers = yaml.value.split("\n").map((_, index) => element("div", { className: kind(index + 1) }, index + 1));
  byId("gutter").replaceChildren(...numbers);
  byId("gutter").scrollTop = yaml.scrollTop;
}

function showProblems(problems) {
  showLines(problems);
  byId("problems").replaceChildren(...problems.map(([it, kind]) => problem(it, kind, goToLine)));
  yaml.setAttribute("aria-invalid", problems.some(([, kind]) => kind === "error"));
}

function showDesign({ is_estimate, preview, figures, choices }) {
  const isMissed = figures.some((figure) => figure.met === false);
  byId("fidelity").textContent = is_estimate ? "Estimate" : "Field design";
  Object.assign(byId("verdict"), { textContent: isMissed ? "Misses its spec" : "Meets its spec", className: isMissed ? "missed" : "met" });
  byId("pucks").textContent = preview.pucks;
  byId("loss").textContent = preview.loss_db === null ? "–" : `${preview.loss_db.toFixed(2)} dB`;
  byId("size").textContent = preview.size_mm.map((mm) => mm.toFixed(0)).join(" × ");
  showPicture(byId("layout"), preview.layout);
  showPicture(byId("wide"), preview.wide);
  const verdict = (met) => element("td", { className: met ? "met" : "missed" }, met === null ? "" : met ? "met" : "MISSED");
  const row = ({ name, asked, achieved, met }) =>
    element("tr", {}, element("th", {}, name), element("td", {}, asked ?? ""), element("td", {}, achieved), verdict(met));
  byId("figures").tBodies[0].replaceChildren(...figures.map(row));
  byId("choices").replaceChildren(...choices.map((choice) => element("li", {}, `${choice}.`)));
  byId("details").hidden = false;
}

function show() {
  const { estimate, field } = state;
  const isSolved = field.text === estimate.text;
  const design = (isSolved && field.design) || estimate.design;
  const isEmpty = estimate.text?.trim() === "";
  const errors = isEmpty ? [] : [estimate.error, isSolved && field.error, design?.miss].filter(Boolean);
  const warnings = [...(estimate.warnings ?? []), ...(design?.warnings ?? []).map((message) => ({ message }))];
  showProblems([...errors.map((it) => [it, "error"]), ...warnings.map((it) => [it, "warning"])]);
  if (design) showDesign(design);
  const picture = design?.preview.response ?? estimate.mask;
  if (picture) showPicture(byId("response"), picture);
  byId("response").classList.toggle("dimmed", !picture && !isEmpty);
  for (const id of ["headline", "layout", "details"]) byId(id).classList.toggle("dimmed", !design);
  if (!design) Object.assign(byId("verdict"), { textContent: "–", className: "" });
  if (estimate.text === yaml.value || isDragging()) showBands(state.isEditing || isDragging() ? undefined : estimate.bands ?? []);
  document.dispatchEvent(new Event("spec"));
}

/** Whether the text has an estimate, and whether the last field design is of it. */
export const readiness = () => ({ hasEstimate: Boolean(state.estimate.design), isSolved: state.field.text === yaml.value });

/** Shows a field design or its error in place of the estimate, for as long as the text is the one that it was for. */
export function setField(field) {
  state.field = field;
  show();
}

/** One request is in flight at a time, and the next is for the text as it is by then. */
async function estimate() {
  if (state.isEstimating) return;
  state.isEstimating = true;
  byId("design").setAttribute("aria-busy", true);
  while (state.estimate.text !== yaml.value) {
    const text = yaml.value;
    state.estimate = { ...(await ask("POST", "estimate", { text })), text };
    show();
  }
  state.isEstimating = false;
  byId("design").setAttribute("aria-busy", state.isEditing);
}

function changed() {
  byId("saved").textContent = yaml.value === state.saved.text ? "" : "· not saved";
  showLines();
  estimate();
}

/** Sets a value of the spec, or with null removes it. */
async function edit(path, value) {
  state.edits.set(path, value);
  if (state.isEditing) return;
  state.isEditing = true;
  byId("design").setAttribute("aria-busy", true);
  for (const [path, value] of state.edits) {
    state.edits.delete(path);
    const text = yaml.value;
    const answer = await ask("POST", "edit", { text, path, value });
    alarm(answer.error);
    // What was typed meanwhile wins.
    if (answer.error || yaml.value !== text) continue;
    yaml.value = answer.text;
    if (state.edits.size === 0) showBands(answer.bands);
    changed();
  }
  state.isEditing = false;
  byId("design").setAttribute("aria-busy", state.isEstimating);
}

async function save() {
  const answer = await ask("PUT", "spec", { text: yaml.value, version: state.saved.version });
  alarm(answer.error);
  if (answer.error) return;
  state.saved = answer.spec;
  byId("saved").textContent = yaml.value === state.saved.text ? "· saved" : "· not saved";
}

export function startDesign({ spec, path }) {
  state.saved = spec;
  yaml.value = spec.text;
  byId("path").textContent = path;
  document.title = `${path} · drfilter`;
  yaml.oninput = changed;
  yaml.onscroll = () => (byId("gutter").scrollTop = yaml.scrollTop);
  byId("save").onclick = save;
  document.addEventListener("keydown", (event) => {
    if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    save();
  });
  window.addEventListener("beforeunload", (event) => yaml.value !== state.saved.text && event.preventDefault());
  startMask(edit);
  changed();
}
