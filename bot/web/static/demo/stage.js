// Keeps the guide, and the destination's phone, in step with the newcomer's case.

import "./example.js";

const byId = (id) => document.getElementById(id);
const destination = byId("destination");
const closeButton = byId("close-month").querySelector("button");
const closeLabel = closeButton.textContent;
let last = {};

function showPhone(phone) {
  if (destination.dataset.phone !== phone) destination.contentWindow.location.replace(phone);
  destination.dataset.phone = phone;
  for (const button of byId("asked").children) button.ariaPressed = String(button.dataset.phone === phone);
}

function phoneButton({ name, phone }) {
  const button = Object.assign(document.createElement("button"), { textContent: name, className: "secondary" });
  button.dataset.phone = phone;
  button.addEventListener("click", () => showPhone(phone));
  return button;
}

function draw(now) {
  [...byId("steps").children].forEach((item, index) => {
    item.ariaCurrent = index + 1 === now.step ? "step" : null;
    item.classList.toggle("done", index + 1 < now.step);
  });
  if (JSON.stringify(now.asked) !== JSON.stringify(last.asked)) {
    byId("asked").replaceChildren(...now.asked.map(phoneButton));
    byId("asked").scrollLeft = byId("asked").scrollWidth;
  }
  // A phone that the newcomer picked stays until the case moves on.
  showPhone(now.in_view === last.in_view ? destination.dataset.phone : now.in_view);
  // On a narrow screen the phones are stacked, and the one to use next is brought into view.
  if (last.step && now.step !== last.step && now.step > 1) {
    (now.step === 4 ? byId("requester") : destination).parentElement.scrollIntoView({ block: "nearest" });
  }
  last = now;
}

function closing(busy) {
  closeButton.disabled = busy;
  closeButton.textContent = busy ? closeButton.dataset.busy : closeLabel;
}

byId("close-month").addEventListener("submit", () => closing(true));
addEventListener("pageshow", () => closing(false));

async function follow() {
  const now = await fetch("/demo/progresso").then((answer) => answer.json()).catch(() => null);
  byId("stopped").hidden = Boolean(now) || closeButton.disabled;
  if (now) draw(now);
  setTimeout(follow, 700);
}

follow();
