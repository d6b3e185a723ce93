import { defineConfig } from "vitest/config";

const SLOW = "test/platform/**/*.slow.test.ts";
const PATIENT = { testTimeout: 300_000, hookTimeout: 400_000 };

export default defineConfig({
  test: {
    coverage: {
      include: ["bindings/**/*.ts"],
      // The page runs in a browser, under the platform suite.
      exclude: ["bindings/inspector/**"],
      reporter: ["text"],
      thresholds: { branches: 95 },
    },
    projects: [
      {
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/interop/**", "test/platform/**"],
          testTimeout: 120_000,
        },
      },
      // These two need programs beside Node; .ci/run installs them.
      { test: { name: "interop", include: ["test/interop/**/*.test.ts"], testTimeout: 180_000 } },
      { test: { name: "platform", include: ["test/platform/**/*.test.ts"], exclude: [SLOW], ...PATIENT } },
      // What would take .ci/run too long.
      { test: { name: "slow", include: [SLOW], ...PATIENT } },
    ],
  },
});
