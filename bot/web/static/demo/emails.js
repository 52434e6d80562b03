const frame = document.getElementById("email");

// The page scrolls, rather than a box inside it.
function fit() {
  const email = frame.contentDocument?.documentElement;
  if (email) frame.style.height = `${email.scrollHeight + 2}px`;
}

if (frame) {
  frame.addEventListener("load", fit);
  fit();
} else {
  setTimeout(() => location.reload(), 3000);
}
