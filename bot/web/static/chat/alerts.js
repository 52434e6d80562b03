// Calls the reader back to a chat that she is not looking at. A notification says nothing of the case.

import { byId, given, showStatus } from "./page.js";

const title = document.title;
// Phones show notifications only through a service worker, which needs HTTPS.
const possible = "Notification" in window && "serviceWorker" in navigator;
let unread = 0;

export async function alertOf(messages) {
  const loud = messages.filter((message) => !message.silent).length;
  if (!loud || (!document.hidden && document.hasFocus())) return;
  unread += loud;
  document.title = `(${unread}) ${title}`;
  if (!possible || Notification.permission !== "granted") return;
  const worker = await registered();
  if (worker?.active) worker.showNotification("Encaminha", { body: given.news, tag: "encaminha", renotify: true });
}

function registered() {
  return navigator.serviceWorker.register(new URL("worker.js", import.meta.url)).catch(() => null);
}

function seen() {
  if (document.hidden) return;
  unread = 0;
  document.title = title;
}

addEventListener("focus", seen);
document.addEventListener("visibilitychange", seen);

if (possible && Notification.permission === "granted") registered();
byId("alerts").hidden = !possible || Notification.permission === "granted";
byId("alerts").addEventListener("click", async () => {
  const granted = (await Notification.requestPermission()) === "granted" && (await registered());
  byId("alerts").hidden = Boolean(granted);
  if (!granted) showStatus(given.noAlerts);
});
