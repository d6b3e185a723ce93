// What went wrong, or needs saying, above the page's content until it is dismissed or the next file comes.

import { button, byId, element } from "./dom.js";

const MOST_LINES = 20;

export function notify(kind: "error" | "warning", lines: readonly string[]): void {
  if (lines.length === 0) return;
  const shown = lines.slice(0, MOST_LINES);
  if (lines.length > MOST_LINES) shown.push(`… and ${lines.length - MOST_LINES} more.`);
  const dismiss = button({ class: "quiet" }, () => notice.remove(), "Dismiss");
  const text = element("div", {}, ...shown.map((line) => element("p", {}, line)));
  const notice = element("div", { class: `notice ${kind}`, role: "alert" }, text, dismiss);
  byId("notices").append(notice);
}

export function notifyError(error: unknown): void {
  notify("error", [(error as Error).message]);
}

export function clearNotices(): void {
  byId("notices").replaceChildren();
}
