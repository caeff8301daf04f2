// The bench: advice on a dropped measurement, or on each sweep of the analyser.

import { ask, byId, element, pause, problem, showPicture } from "./common.js";

const BETWEEN_LOOKS = 200;

let site;
let isFollowing = false;
/** The value of the moves so far, once the last advice is followed. */
let nextDepths = null;

function show({ pictures, advice, outlook, actions, warnings, error }) {
  const cautions = [...(warnings ?? []), ...[...(advice?.warnings ?? []), advice?.next].filter(Boolean).map((message) => ({ message }))];
  byId("bench-problems").replaceChildren(...(error ? [problem(error)] : []), ...cautions.map((it) => problem(it, "warning")));
  Object.assign(byId("outlook"), { textContent: outlook ?? "", className: advice?.meets_spec ? "met" : "" });
  byId("actions").replaceChildren(...(actions ?? []).map(([name, words]) => element("li", {}, `${name}: ${words}`)));
  // Old advice must not stand beside a new error.
  byId("views").hidden = !pictures;
  byId("drop").hidden = Boolean(pictures);
  showPicture(byId("cover"), pictures?.cover);
  showPicture(byId("trace"), pictures?.trace);
  nextDepths = advice?.depths ?? null;
  byId("made").disabled = isFollowing || nextDepths === null;
}

const setup = (more = {}) => new URLSearchParams({ depths: byId("depths").value, bias: byId("bias").value, ...more });

async function open(files) {
  if (files.length === 0 || isFollowing) return;
  const body = new Blob(files);
  if (body.size > site.largest_measurement) {
    return show({ error: { message: `the page takes at most ${site.largest_measurement / 2 ** 20} MiB: use \`drfilter tune\`` } });
  }
  byId("bench").setAttribute("aria-busy", true);
  const parts = JSON.stringify(files.map((file) => [file.name, file.size]));
  show(await ask("POST", `tune?${setup({ files: parts })}`, body));
  byId("bench").setAttribute("aria-busy", false);
}

function setFollowing(isOn) {
  isFollowing = isOn;
  byId("follow").textContent = isOn ? "Stop following" : `Follow ${site.analyser}`;
  for (const id of ["choose", "depths", "bias"]) byId(id).disabled = isOn;
}

async function follow() {
  setFollowing(true);
  let [status, count] = [await ask("POST", `follow?${setup()}`), 0];
  for (; status.state === "following"; status = await ask(isFollowing ? "GET" : "DELETE", "follow")) {
    if (status.count > count) show(status.sweep);
    count = status.count;
    await pause(BETWEEN_LOOKS);
  }
  setFollowing(false);
  if (status.error) show(status);
}

/** `reveal` brings the bench to the front. */
export function startBench(given, reveal) {
  site = given;
  byId("output").textContent = site.output;
  byId("setup").onsubmit = (event) => event.preventDefault();
  byId("choose").onclick = () => byId("measurement").click();
  byId("measurement").onchange = ({ target }) => open([...target.files]).then(() => (target.value = ""));
  byId("follow").hidden = !site.analyser;
  byId("follow").onclick = () => {
    if (isFollowing) isFollowing = false;
    else follow();
  };
  setFollowing(false);
  byId("made").onclick = () => {
    byId("depths").value = nextDepths;
    show({ outlook: "Now measure it again." });
    byId("choose").focus();
  };
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  document.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    reveal();
    open([...event.dataTransfer.files]);
  });
}
