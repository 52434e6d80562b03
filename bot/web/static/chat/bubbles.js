// Draws messages. Their text only ever becomes text nodes, never markup.

import { byId, given } from "./page.js";

const SPECIAL = /(https?:\/\/[^\s<>"]*[^\s<>".,;:!?)])|(^|[\s(])(\/[a-z]\w*)(?![\w/])|(\(\d\d\) ?\d{4,5}-\d{4})/g;

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

// People's notes pass through the bot, so only addresses that the bot itself gives out become links.
function link(address) {
  if (![`${given.home}/`, "https://t.me/", "https://wa.me/"].some((start) => address.startsWith(start))) return address;
  return element("a", { href: address, textContent: address, target: "_blank", rel: "noreferrer" });
}

function withLinks(text) {
  const parts = [];
  let done = 0;
  for (const match of text.matchAll(SPECIAL)) {
    const [whole, address, space, command, phone] = match;
    parts.push(text.slice(done, match.index));
    if (address) parts.push(link(address));
    if (phone) parts.push(element("a", { href: `tel:${phone.replace(/\D/g, "")}`, textContent: phone }));
    if (command) {
      const button = element("button", { className: "command", textContent: command });
      button.dataset.command = command;
      parts.push(space, button);
    }
    done = match.index + whole.length;
  }
  return [...parts, text.slice(done)];
}

function fromTemplate(name, message) {
  const bubble = byId(name).content.firstElementChild.cloneNode(true);
  bubble.message = message;
  if (message.time) bubble.querySelector("time").textContent = message.time;
  if (message.day) bubble.dataset.day = message.day;
  return bubble;
}

export function botBubble(message) {
  const bubble = fromTemplate("from-bot", message);
  bubble.querySelector(".text").append(...withLinks(message.text));
  const file = bubble.querySelector(".file");
  if (message.file) file.href = `${given.calls}/messages/${message.id}/pdf`;
  else file.remove();
  for (const buttons of message.buttons) {
    const row = element("div", { className: "buttons" });
    for (const { label, action } of buttons) {
      row.appendChild(element("button", { className: "secondary", textContent: label })).dataset.action = action;
    }
    bubble.append(row);
  }
  return bubble;
}

export function ownBubble(message, quoted) {
  const bubble = fromTemplate("from-me", message);
  bubble.querySelector(".text").textContent = message.kind === "location" ? given.location : message.text;
  if (quoted) Object.assign(bubble.querySelector(".quote"), { textContent: quoted, hidden: false });
  return bubble;
}
