// Conveniences only: the patients' pages work without this.
"use strict";

document.addEventListener("click", (event) => {
  if (event.target.matches("[data-prints]")) print();
});

// A browser forgets the chosen files when a refused form comes back, and a photo just taken may be kept nowhere else.
document.addEventListener("submit", async (event) => {
  const form = event.target;
  const picker = form.querySelector("input[type=file]");
  if (!form.matches("[data-keeps-files]") || !picker.files.length) return;
  event.preventDefault();
  const button = form.querySelector("button");
  button.disabled = true;
  try {
    const response = await fetch(form.action, { method: "POST", body: new FormData(form) });
    if (response.redirected) return location.assign(response.url);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    document.querySelector("main").replaceWith(page.querySelector("main"));
    document.querySelector("input[type=file]:not([aria-invalid])")?.replaceWith(picker);
    scrollTo(0, 0);
  } catch {
    // The connection dropped. The browser's own page says so, and going back keeps the form.
    button.disabled = false;
    form.submit();
  }
});
