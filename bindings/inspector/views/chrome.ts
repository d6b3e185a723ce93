// The frame around the tools: tabs, the theme, the splitter, and the ways in which files arrive.

import { byId, clamp } from "./dom.js";

const tabs = (): HTMLElement[] => [...document.querySelectorAll<HTMLElement>("[role=tab]")];

/** The tab gets the event "shown". */
export function showTab(chosen: HTMLElement): void {
  for (const tab of tabs()) {
    tab.setAttribute("aria-selected", `${tab === chosen}`);
    tab.tabIndex = tab === chosen ? 0 : -1;
    byId(tab.getAttribute("aria-controls") as string).hidden = tab !== chosen;
  }
  chosen.dispatchEvent(new Event("shown"));
}

export function setUpTabs(): void {
  for (const [at, tab] of tabs().entries()) {
    tab.addEventListener("click", () => showTab(tab));
    tab.addEventListener("keydown", (event) => {
      const index = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
      if (index === undefined) return;
      event.preventDefault();
      const next = tabs().at(index % tabs().length) as HTMLElement;
      showTab(next);
      next.focus();
    });
  }
}

/** The theme is the system's until the button is pressed. */
export function setUpTheme(): void {
  const button = byId("theme");
  const system = matchMedia("(prefers-color-scheme: dark)");
  const follow = (): void => button.setAttribute("aria-pressed", `${system.matches}`);
  follow();
  system.addEventListener("change", follow);
  button.addEventListener("click", () => {
    const dark = button.getAttribute("aria-pressed") !== "true";
    system.removeEventListener("change", follow);
    button.setAttribute("aria-pressed", `${dark}`);
    document.documentElement.dataset.theme = dark ? "dark" : "light";
  });
}

export function setUpSplitter(): void {
  const [splitter, panes] = [byId("splitter"), byId("panes")];
  const moveTo = (percent: number): void => {
    const kept = clamp(percent, 10, 80);
    splitter.setAttribute("aria-valuenow", kept.toFixed(0));
    panes.style.setProperty("--split", `${kept}%`);
  };
  splitter.addEventListener("pointerdown", ({ pointerId }) => splitter.setPointerCapture(pointerId));
  splitter.addEventListener("pointermove", ({ pointerId, clientY }) => {
    if (!splitter.hasPointerCapture(pointerId)) return;
    const { top, height } = panes.getBoundingClientRect();
    moveTo((100 * (clientY - top)) / height);
  });
  splitter.addEventListener("keydown", (event) => {
    const step = { ArrowUp: -5, ArrowDown: 5 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    moveTo(Number(splitter.getAttribute("aria-valuenow")) + step);
  });
}

export const isTyping = ({ target }: Event): boolean => target instanceof Element && target.matches("input, textarea");

/** Files may be chosen, dropped anywhere or pasted. Text that is pasted outside a field is taken as hex. */
export function setUpArrivals(onFiles: (files: File[]) => void, onHex: (text: string) => void): void {
  const chooser = byId<HTMLInputElement>("chooser");
  byId("open").addEventListener("click", () => chooser.click());
  chooser.addEventListener("change", () => {
    onFiles([...(chooser.files ?? [])]);
    chooser.value = "";
  });

  const veil = byId("veil");
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    veil.hidden = false;
  });
  addEventListener("dragleave", ({ relatedTarget }) => {
    if (relatedTarget === null) veil.hidden = true;
  });
  addEventListener("drop", (event) => {
    veil.hidden = true;
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    onFiles([...event.dataTransfer.files]);
  });

  addEventListener("paste", (event) => {
    const { clipboardData } = event;
    if (isTyping(event) || !clipboardData) return;
    const text = clipboardData.getData("text/plain");
    if (clipboardData.files.length > 0) onFiles([...clipboardData.files]);
    else if (text !== "") onHex(text);
  });
}
