// The sequence page, whose data comes from the API.

import { byId, reportFailure } from "./player/elements.js";
import { showSequence } from "./player/page.js";
import { serverSource } from "./player/sources.js";

const settings = JSON.parse(byId("replay-settings").textContent);

showSequence(serverSource(settings.url, { run: settings.run }), settings).catch(reportFailure);
