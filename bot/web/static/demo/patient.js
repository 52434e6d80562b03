// The patient's phone: shows what she is sent, and posts her answers.

const byId = (id) => document.getElementById(id);
const { calls, home } = byId("chat").dataset;

function withLinks(text) {
  return text.split(/(\s+)/).map((word) =>
    word.startsWith(`${home}/`)
      ? Object.assign(document.createElement("a"), { href: word, textContent: word, target: "_blank" })
      : word,
  );
}

function show({ text, mine }) {
  const bubble = byId("bubble").content.firstElementChild.cloneNode(true);
  bubble.classList.toggle("mine", mine);
  bubble.querySelector(".text").append(...withLinks(text));
  byId("log").append(bubble);
  byId("scroller").scrollTop = byId("scroller").scrollHeight;
}

async function follow() {
  const messages = await fetch(calls).then((answer) => answer.json()).catch(() => []);
  messages.slice(byId("log").children.length).forEach(show);
  setTimeout(follow, 700);
}

byId("composer").addEventListener("submit", async (event) => {
  event.preventDefault();
  const field = byId("text");
  const text = field.value;
  field.value = "";
  const body = JSON.stringify({ id: String(Date.now()), kind: "text", text });
  const answer = await fetch(calls, { method: "POST", body }).catch(() => null);
  if (!answer?.ok) field.value ||= text;
});

follow();
