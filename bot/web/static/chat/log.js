// The list of messages: their order, edits in place, and the reader's place in it.

import { botBubble, ownBubble } from "./bubbles.js";
import { byId } from "./page.js";
import { markButtons } from "./taps.js";

const log = byId("log");
const scroller = byId("scroller");
const shown = new Map();
let atEnd = true;

const keyOf = (message) => `${message.mine ? "me" : "bot"}:${message.id}`;

export const textOf = (id) => shown.get(`bot:${id}`)?.message.text;

export function scrollToEnd() {
  scroller.scrollTop = scroller.scrollHeight;
  atEnd = true;
  byId("to-end").hidden = true;
}

// The message before which there are more to load, or null.
export let older = null;

// Returns those of the bot's messages that were not there before.
export function show(update) {
  const arrived = update.messages.filter((message) => !message.mine && !shown.has(keyOf(message)));
  if (update.whole) {
    shown.clear();
    log.replaceChildren();
  }
  if ("older" in update) older = update.older;
  byId("older").hidden = !older;
  // An edit to a card that lies among the messages not yet loaded will come with them.
  const floor = older && !("older" in update) ? log.firstElementChild.message.order : "";
  const messages = update.messages.filter((message) => message.order >= floor);
  messages.forEach(place);
  tidy();
  markButtons();
  const news = arrived.filter((message) => messages.includes(message));
  if (atEnd) scrollToEnd();
  else if (news.length && "said" in update) byId("to-end").hidden = false;
  return news;
}

export function showOlder(page) {
  const fromEnd = scroller.scrollHeight - scroller.scrollTop;
  atEnd = false;
  quietly(() => show(page));
  scroller.scrollTop = scroller.scrollHeight - fromEnd;
}

// History is not read out as if it were news.
export function quietly(change) {
  log.ariaLive = "off";
  change();
  setTimeout(() => (log.ariaLive = "polite"), 500);
}

function place(message) {
  const before = shown.get(keyOf(message));
  if (before?.message.version >= message.version) return;
  const bubble = message.mine ? ownBubble(message, textOf(message.reply_to)) : botBubble(message);
  shown.set(keyOf(message), bubble);
  if (before) {
    const hadFocus = before.contains(document.activeElement);
    before.replaceWith(bubble);
    if (hadFocus) bubble.focus({ preventScroll: true });
    return;
  }
  let previous = log.lastElementChild;
  while (previous && previous.message.order > message.order) previous = previous.previousElementSibling;
  if (previous) previous.after(bubble);
  else log.prepend(bubble);
}

// Marks where each day starts. A card that was drawn again further down loses its earlier buttons.
function tidy() {
  const cards = new Set();
  for (const bubble of [...log.children].reverse()) {
    const { card, day } = bubble.message;
    bubble.toggleAttribute("data-new-day", day !== bubble.previousElementSibling?.message.day);
    if (card && cards.has(card)) {
      if (bubble.contains(document.activeElement)) bubble.focus({ preventScroll: true });
      bubble.querySelectorAll(".buttons").forEach((row) => row.remove());
    }
    cards.add(card);
  }
}

scroller.addEventListener("scroll", () => {
  atEnd = scroller.scrollHeight - scroller.scrollTop - scroller.clientHeight < 60;
  if (atEnd) byId("to-end").hidden = true;
});
// The keyboard and the menu take their room from the list.
new ResizeObserver(() => atEnd && scrollToEnd()).observe(scroller);
byId("to-end").addEventListener("click", scrollToEnd);
