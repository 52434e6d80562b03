// Sends messages in order, and keeps each one until the server has stored it.

import { ownBubble } from "./bubbles.js";
import { scrollToEnd, textOf } from "./log.js";
import { byId, call, given, keep, kept, pause, showStatus } from "./page.js";

// A "sim" that waited longer than this may no longer answer what its writer saw, so she is asked first.
const STALE_MS = 5 * 60 * 1000;
const HEADERS = { "Content-Type": "application/json" };

const unsent = new Map();
let sending = false;

// `button` is the one that was tapped, if any. It stands for the tap, which gets a bubble only if it is held up.
export function send(fields, button) {
  const id = [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(16).padStart(8, "0")).join("");
  const saved = { posted: { id, ...fields }, label: button?.textContent, at: Date.now() };
  keep(`unsent:${id}`, saved);
  enqueue(saved, button);
  if (!button) scrollToEnd();
  sendAll();
}

export function resumeSending() {
  for (const saved of kept("unsent:").sort((one, other) => one.at - other.at)) enqueue(saved);
  sendAll();
}

// The server's own copy, which may be masked, takes the place of ours.
export function settle(id) {
  unsent.get(id)?.bubble.remove();
  unsent.delete(id);
  keep(`unsent:${id}`, null);
}

function enqueue({ posted, label, at }, button) {
  const bubble = ownBubble({ ...posted, text: label ?? posted.text }, textOf(posted.reply_to));
  const entry = { posted, at, bubble, button, state: "waiting" };
  bubble.hidden = Boolean(button);
  if (button) button.ariaBusy = "true";
  bubble.querySelector(".discard").addEventListener("click", () => settle(posted.id));
  bubble.querySelector(".again").addEventListener("click", () => {
    Object.assign(entry, { state: "waiting", at: Date.now() });
    bubble.querySelector(".held").hidden = true;
    bubble.querySelector(".meta").hidden = false;
    sendAll();
  });
  unsent.set(posted.id, entry);
  byId("unsent").append(bubble);
}

async function sendAll() {
  if (sending) return;
  sending = true;
  let entry;
  while ((entry = [...unsent.values()].find(({ state }) => state === "waiting"))) await deliver(entry);
  sending = false;
}

async function deliver(entry) {
  for (let tries = 0; Date.now() - entry.at < STALE_MS; tries++) {
    const answer = await call("", 15, { method: "POST", headers: HEADERS, body: JSON.stringify(entry.posted) });
    if (answer?.status === 204) return stored(entry);
    if (answer && answer.status < 500 && answer.status !== 429) break;
    if (answer?.status !== 429) showStatus(given.offline);
    entry.bubble.hidden = false;
    await pause(Math.min(2 ** tries / 2, 8));
  }
  entry.state = "held";
  entry.bubble.hidden = entry.bubble.querySelector(".held").hidden = false;
  entry.bubble.querySelector(".meta").hidden = true;
  if (entry.button) entry.button.ariaBusy = "false";
}

function stored(entry) {
  entry.state = "stored";
  entry.bubble.querySelector("time").textContent = "✓";
  keep(`unsent:${entry.posted.id}`, null);
  showStatus("");
  if (entry.posted.kind === "tap") settle(entry.posted.id);
  if (entry.button) entry.button.ariaBusy = "false";
}

// Those that the server has, and that its next transcript will therefore account for.
export const storedIds = () => [...unsent].filter(([, { state }]) => state === "stored").map(([id]) => id);
