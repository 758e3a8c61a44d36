// The report of `evalserver score`, whose data is inside the page.

import { address, byId, reportFailure } from "./elements.js";
import { showSequence } from "./page.js";
import { reportSource } from "./sources.js";

const settings = JSON.parse(byId("replay-settings").textContent);
const names = Object.keys(settings.documents);
const sequence = names.find((name) => name === address.get("sequence")) ?? names[0];

// Zooming has no server to ask for more.
for (const promise of document.querySelectorAll(".served")) promise.remove();
byId("sequence").append(...names.map((name) => new Option(name, name, false, name === sequence)));
byId("sequence").addEventListener("change", ({ target }) => location.assign(address.with({ sequence: target.value, frame: null })));
showSequence(reportSource(settings.documents[sequence], settings.measures), { ...settings, sequence }).catch(reportFailure);
