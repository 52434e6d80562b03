// Types the guide's example into the requester's phone, and sends it.

const phone = document.getElementById("requester");

document.getElementById("example")?.addEventListener("click", ({ currentTarget }) => {
  phone.contentDocument.getElementById("text").value = currentTarget.dataset.text;
  phone.contentDocument.getElementById("composer").requestSubmit();
  phone.parentElement.scrollIntoView({ block: "nearest" });
});
