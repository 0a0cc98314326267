// What a player asks of a chat besides speaking, and the dialog in which they report a line.

import { url } from "./links.js";
import { byId } from "./stage.js";

const NO_ANSWER = "The server did not answer. Try again.";

/** Resolves to why it failed, or to null. */
export async function request(game, method, path, body) {
  const address = url(`/api/v1/games/${game}/chat/${path}`);
  try {
    const response = await fetch(address, { method, body: body && JSON.stringify(body) });
    return response.ok ? null : (await response.json()).error;
  } catch {
    return NO_ANSWER;
  }
}

export function askToReport(game, { number, player, text }, whenSent) {
  const dialog = byId("chat-report");
  const [form, refusal] = [dialog.querySelector("form"), dialog.querySelector("[role=alert]")];
  form.reset();
  refusal.textContent = "";
  dialog.querySelector("blockquote").textContent = text;
  dialog.querySelector("a").href = url(`/players/${player}/report`);
  dialog.querySelector("[type=button]").onclick = () => dialog.close();
  form.onsubmit = async (event) => {
    event.preventDefault();
    const report = { line: number, reason: form.elements.reason.value };
    refusal.textContent = (await request(game, "POST", "reports", report)) ?? "";
    if (refusal.textContent) return;
    dialog.close();
    whenSent();
  };
  dialog.showModal();
}
