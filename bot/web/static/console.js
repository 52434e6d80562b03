// Conveniences only: every console page works without this.
"use strict";

const watched = document.querySelector("[data-watch]");
if (watched) {
  const look = async () => {
    try {
      const response = await fetch(`${watched.dataset.watch}/andamento`);
      const job = response.ok ? await response.json() : null;
      if (job ? job.state !== watched.dataset.state : [401, 404].includes(response.status)) {
        return location.replace(watched.dataset.watch);
      }
      if (job?.share) watched.querySelector("progress").value = job.share;
    } catch {
      // The connection dropped. The next look may get through.
    }
    setTimeout(look, 1500);
  };
  setTimeout(look, 700);
}

// Says so before a slow upload, and not after it.
for (const input of document.querySelectorAll("[data-most-bytes]")) {
  input.addEventListener("change", () => {
    const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
    const limits = document.getElementById(`${input.id}-hint`).textContent;
    input.setCustomValidity(bytes > Number(input.dataset.mostBytes) ? limits : "");
  });
}

for (const input of document.querySelectorAll("input[readonly]")) {
  input.addEventListener("focus", () => input.select());
}
