// What the chat's modules share.

export const byId = (id) => document.getElementById(id);

// Settings and translated texts, from the server.
export const given = byId("chat").dataset;

export const pause = (seconds) => new Promise((done) => setTimeout(done, seconds * 1000));

export function showStatus(text) {
  if (byId("status").textContent !== text) byId("status").textContent = text;
}

// Gives null if the server could not be reached in time.
export async function call(query, seconds, options = {}) {
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), seconds * 1000);
  try {
    const response = await fetch(`${given.calls}/messages${query}`, { ...options, signal: patience.signal });
    if (response.status === 401) {
      // Removed or signed out: what was on the screen goes too.
      byId("chat").hidden = true;
      location.reload();
      return new Promise(() => {});
    }
    return { status: response.status, body: response.status === 200 ? await response.json() : null };
  } catch {
    return null;
  } finally {
    clearTimeout(timer);
  }
}

// Storage may be full or forbidden. The chat then works, and only forgets on reloading.
const prefix = `encaminha:${given.storage}:`;

export function keep(name, value) {
  try {
    if (value) localStorage.setItem(prefix + name, JSON.stringify(value));
    else localStorage.removeItem(prefix + name);
  } catch {}
}

export function kept(start) {
  try {
    const names = Object.keys(localStorage).filter((name) => name.startsWith(prefix + start));
    return names.map((name) => JSON.parse(localStorage.getItem(name)));
  } catch {
    return [];
  }
}
