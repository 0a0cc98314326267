// The links that a table offers: one to sit down at it, and one to watch it.

import { url } from "./links.js";
import { byId, stage } from "./stage.js";

export function showLinks({ game, status, private: isPrivate }, invites) {
  byId("invitation").hidden = !invites;
  byId("link").value = url(`/play/${stage.dataset.kind}/${game}`);
  // A private table has no public page until its game starts.
  byId("watching").hidden = isPrivate && !["playing", "finished"].includes(status);
  byId("watch-link").value = url(`/games/${game}`);
}

for (const button of stage.querySelectorAll("[data-copies]")) {
  button.onclick = async () => {
    const field = byId(button.dataset.copies);
    field.select();
    // The clipboard API is missing on pages without TLS, and may be denied on others.
    const copied = await navigator.clipboard?.writeText(field.value).then(
      () => true,
      () => false,
    );
    if (copied || document.execCommand("copy")) button.textContent = "Copied";
  };
}
