// Reading what people type: a time scale, which two forms have, and the two dialogs.

import { parseDuration } from "../../describe/duration.js";
import { scaleC, type TimeScale } from "../../time/scale.js";
import type { Settings } from "../protocol.js";
import { byId } from "./dom.js";

const field = (form: HTMLFormElement, name: string): HTMLInputElement =>
  form.elements.namedItem(name) as HTMLInputElement;

export function readScale(form: HTMLFormElement): TimeScale {
  const c = scaleC({ c: parseDuration(field(form, "c").value) });
  return { c, zero: field(form, "zero").checked, infinite: field(form, "infinite").checked };
}

function readPorts(text: string): number[] {
  return (text.match(/[^\s,]+/g) ?? []).map((word) => {
    if (/^\d+$/.test(word) && Number(word) <= 0xffff) return Number(word);
    throw new RangeError(`"${word}" is no port: write numbers up to 65535`);
  });
}

/** The button `name` opens the dialog. It stays open, and says why, if `accept` throws. */
function setUpDialog(name: string, accept: (form: HTMLFormElement) => void): void {
  const dialog = byId<HTMLDialogElement>(`${name}-dialog`);
  const form = dialog.querySelector("form") as HTMLFormElement;
  const complaint = dialog.querySelector(".complaint") as HTMLElement;
  byId(name).addEventListener("click", () => dialog.showModal());
  field(form, "cancel").addEventListener("click", () => dialog.close());
  form.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
    if (key === "Enter" && (ctrlKey || metaKey)) form.requestSubmit();
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    try {
      accept(form);
      complaint.textContent = "";
      dialog.close();
    } catch (error) {
      complaint.textContent = (error as Error).message;
    }
  });
}

export function setUpDialogs(onHex: (text: string) => void, onSettings: (settings: Settings) => void): void {
  setUpDialog("paste", (form) => onHex(field(form, "hex").value));
  setUpDialog("options", (form) =>
    onSettings({
      scale: readScale(form),
      manetPorts: readPorts(field(form, "manetPorts").value),
      forcesPorts: readPorts(field(form, "forcesPorts").value),
    }),
  );
}
