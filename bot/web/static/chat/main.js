// Follows the chat by long polling.

import { alertOf } from "./alerts.js";
import "./composer.js";
import { older, quietly, show, showOlder } from "./log.js";
import { byId, call, given, pause, showStatus } from "./page.js";
import { resumeSending, settle, storedIds } from "./sending.js";

// The server answers within 25 s even when it has no news.
const POLL_SECONDS = 35;

async function follow() {
  let place = "";
  let failures = 0;
  for (;;) {
    const stored = storedIds();
    // After a failure it does not wait, so that the warning goes as soon as the connection is back.
    const answer = await call(place && `${place}${failures ? "" : "&wait"}`, POLL_SECONDS);
    const update = answer?.body;
    if (!update) {
      if (failures++) showStatus(given.offline);
      await pause(Math.min(failures, 5));
      continue;
    }
    if (update.language !== given.language) return location.reload();
    if (failures) showStatus("");
    failures = 0;
    stored.forEach(settle);
    for (const message of update.messages) if (message.mine) settle(message.id);
    if (place) alertOf(show(update));
    else quietly(() => show(update));
    place = `?said=${update.said}&heard=${update.heard}`;
    // A server that is stopping answers at once, and must not be asked in a tight loop.
    if (!update.messages.length) await pause(0.3);
  }
}

byId("older").addEventListener("click", async () => {
  const asked = older;
  const page = (await call(`?before=${asked}`, POLL_SECONDS))?.body;
  if (!page) showStatus(given.offline);
  else if (asked === older) showOlder(page);
});

resumeSending();
follow();
