// The field design: its button, its progress, and its files.

import { ask, byId, pause, problem } from "./common.js";
import { readiness, setField, specText } from "./design.js";

const BETWEEN_LOOKS = 250;

let output;
/** The server's last word, and the text that the design was started from, if this page started it. */
let status = { state: "idle" };
let text = null;

const isBusy = () => status.state === "running" || status.state === "cancelling";

function words() {
  if (status.state === "running") return status.doing ? `${status.doing[0].toUpperCase()}${status.doing.slice(1)}…` : "Starting…";
  if (status.state === "cancelling") return "Cancelling…";
  if (status.state === "cancelled") return "Cancelled. Nothing was written.";
  if (status.state === "failed" || status.design.miss) return "The field design does not meet the spec. Nothing was written.";
  const stale = readiness().isSolved ? "" : " They may not be of the spec as it is now.";
  return `Done. The files are in ${output}.${stale}`;
}

function show() {
  const hadFocus = document.activeElement === byId("run") || document.activeElement === byId("cancel");
  byId("run").disabled = !readiness().hasEstimate;
  byId("run").hidden = isBusy();
  byId("cancel").hidden = byId("progress").hidden = !isBusy();
  byId("progress").value = status.done ?? 0;
  byId("report").hidden = byId("zip").hidden = status.state !== "done" || Boolean(status.design.miss);
  if (hadFocus) byId(isBusy() ? "cancel" : "run").focus();
  if (status.state === undefined) return byId("state").replaceChildren(problem(status.error));
  const notes = (status.design?.notes ?? []).map((message) => problem({ message }, "warning"));
  if (status.state !== "idle" && (notes.length || byId("state").textContent !== words())) byId("state").replaceChildren(words(), ...notes);
}

async function follow(first) {
  for (status = await first; isBusy(); status = await ask("GET", "field")) {
    show();
    await pause(BETWEEN_LOOKS);
  }
  if (status.state === "done" || status.state === "failed") setField({ text, design: status.design, error: status.error });
  show();
}

export function startField(site) {
  output = site.output;
  document.addEventListener("spec", show);
  byId("run").onclick = () => {
    if (isBusy()) return;
    [text, status] = [specText(), { state: "running" }];
    follow(ask("POST", "field", { text }));
  };
  byId("cancel").onclick = () => ask("DELETE", "field");
  follow(ask("GET", "field"));
}
