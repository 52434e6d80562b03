// Everything that the person does: typing, replying, tapping and the menu.

import { textOf } from "./log.js";
import { byId, given, keep, kept, showStatus } from "./page.js";
import { send } from "./sending.js";
import { rest } from "./taps.js";

const field = byId("text");
let replyTo = "";

function draftChanged() {
  field.style.height = "auto";
  field.style.height = `${field.scrollHeight + 2}px`;
  const quote = byId("replying-to").textContent;
  keep("draft", field.value && { text: field.value, replyTo, quote });
}

function replyingTo(id, quote = textOf(id) ?? "") {
  replyTo = id;
  byId("replying").hidden = !id;
  byId("replying-to").textContent = quote;
  draftChanged();
}

function submit(event) {
  event.preventDefault();
  const text = field.value.trim();
  if ([...text].length > Number(given.longest)) return showStatus(given.tooLong);
  if (text) send({ kind: "text", text, reply_to: replyTo });
  field.value = "";
  replyingTo("");
  field.focus();
}

function showMenu(open) {
  const hadFocus = byId("menu").contains(document.activeElement);
  byId("menu").hidden = !open;
  byId("open-menu").ariaExpanded = String(open);
  if (open) byId("menu").querySelector("button").focus();
  else if (hadFocus) byId("open-menu").focus();
}

function sendLocation() {
  showMenu(false);
  navigator.geolocation.getCurrentPosition(
    // About 100 m is enough to find the town.
    ({ coords }) => send({ kind: "location", lat: +coords.latitude.toFixed(3), lon: +coords.longitude.toFixed(3) }),
    () => showStatus(given.noLocation),
    { timeout: 20000, maximumAge: 60000 },
  );
}

byId("composer").addEventListener("submit", submit);
byId("open-menu").addEventListener("click", () => showMenu(byId("menu").hidden));
byId("locate").addEventListener("click", sendLocation);
byId("replying").querySelector("button").addEventListener("click", () => {
  replyingTo("");
  field.focus();
});
field.addEventListener("input", draftChanged);
field.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && !event.shiftKey && !event.isComposing) submit(event);
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  if (byId("menu").hidden) replyingTo("");
  else showMenu(false);
});
document.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  const id = button?.closest(".message")?.message.id;
  if (button?.ariaDisabled === "true") return;
  if (button?.dataset.command) {
    rest();
    showMenu(false);
    send({ kind: "text", text: button.dataset.command });
  } else if (button?.dataset.action && button.ariaBusy !== "true") {
    rest();
    send({ kind: "tap", text: button.dataset.action, reply_to: id }, button);
  } else if (button?.matches(".reply")) {
    replyingTo(id);
    field.focus();
  }
});

for (const draft of kept("draft")) {
  field.value = draft.text;
  replyingTo(draft.replyTo, draft.quote);
}
