// The inspector's page. views/ draws, and engine/ decodes in a worker; this file joins them.

import { Client } from "./client.js";
import { sampleFiles } from "./samples.js";
import { Calculator } from "./views/calculator.js";
import { CaptureView } from "./views/capture-view.js";
import { isTyping, setUpArrivals, setUpSplitter, setUpTabs, setUpTheme, showTab } from "./views/chrome.js";
import { byId } from "./views/dom.js";
import { setUpDialogs } from "./views/forms.js";
import { notifyError } from "./views/notices.js";
import { OverviewView } from "./views/overview-view.js";
import { BACKEND_NAMES, setUpRace } from "./views/race-view.js";

addEventListener("unhandledrejection", ({ reason }) => notifyError(reason));

const client = new Client();
const overview = new OverviewView(client, (query, frame) => {
  showTab(byId("packets-tab"));
  capture.lead(query, frame);
});
const capture = new CaptureView(client, (state) => overview.setState(state));

function openFiles(files: File[]): void {
  showTab(byId("packets-tab"));
  capture.take(files);
}

async function fetchCapture(name: string): Promise<void> {
  const response = await fetch("capture");
  if (!response.ok) throw new Error(`${name} can no longer be read.`);
  openFiles([new File([await response.blob()], name)]);
}

const openHex = (text: string): void => openFiles([new File([text], "pasted hex")]);

setUpTabs();
setUpTheme();
setUpSplitter();
setUpArrivals(openFiles, openHex);
setUpDialogs(openHex, (settings) => capture.configure(settings));
setUpRace(client);
new Calculator();

for (const button of document.querySelectorAll<HTMLElement>("[data-sample]")) {
  button.addEventListener("click", () => {
    button.closest<HTMLElement>("[popover]")?.hidePopover();
    openFiles(sampleFiles(button.dataset.sample as string));
  });
}

addEventListener("keydown", (event) => {
  if (event.key !== "/" || isTyping(event)) return;
  event.preventDefault();
  byId<HTMLInputElement>("filter").select();
  byId("filter").focus();
});

// `routewire inspect FILE` names its file here, and allows this one request.
const served = document.body.dataset.capture;
if (served !== undefined) fetchCapture(decodeURIComponent(served));

const { backend, fallbackReason } = await client.call("backend");
byId("backend").textContent = `${BACKEND_NAMES[backend]} kernel`;
byId("backend").title = fallbackReason ?? "";
