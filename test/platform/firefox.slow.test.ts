// The suites that run in Chromium, once more in Firefox.

import { describe, vi } from "vitest";

vi.stubEnv("ROUTEWIRE_BROWSER", "firefox");

describe("the package", () => import("./browsers.test.js"));
describe("the inspector", () => import("./inspector.test.js"));
describe("the inspector's tools", () => import("./inspector-tools.test.js"));
