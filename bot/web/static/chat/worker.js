// Only brings the chat forward when its notification is tapped. It caches and intercepts nothing.

addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(openChat());
});

async function openChat() {
  const tabs = await clients.matchAll({ type: "window", includeUncontrolled: true });
  const chat = tabs.find((tab) => new URL(tab.url).pathname === "/chat");
  return chat ? chat.focus() : clients.openWindow("/");
}
