const frame = document.getElementById("email");

// The page scrolls, rather than a box inside it.
function fit() {
  frame.style.height = `${frame.contentDocument.documentElement.scrollHeight + 2}px`;
}

if (frame) {
  frame.addEventListener("load", fit);
  fit();
} else {
  setTimeout(() => location.reload(), 3000);
}
