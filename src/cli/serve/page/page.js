// Starts the page, and switches between its two tasks.

import { startBench } from "./bench.js";
import { alarm, ask, byId } from "./common.js";
import { startDesign } from "./design.js";
import { startField } from "./field.js";

const tabs = [...document.querySelectorAll("[role=tab]")];

function select(chosen) {
  for (const tab of tabs) {
    tab.setAttribute("aria-selected", tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
    byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
}

for (const [index, tab] of tabs.entries()) {
  tab.onclick = () => select(tab);
  tab.onkeydown = ({ key }) => {
    if (key !== "ArrowLeft" && key !== "ArrowRight") return;
    select(tabs[1 - index]);
    tabs[1 - index].focus();
  };
}

const site = await ask("GET", "spec");
alarm(site.error);
if (!site.error) {
  startDesign(site);
  startField(site);
  startBench(site, () => select(byId("bench-tab")));
}
