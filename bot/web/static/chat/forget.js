// Drafts and unsent messages must not outlive their writer's access.
try {
  for (const name of Object.keys(localStorage)) {
    if (name.startsWith("encaminha:")) localStorage.removeItem(name);
  }
} catch {}
