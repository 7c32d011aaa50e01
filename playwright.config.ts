import { defineConfig } from "@playwright/test";
import { launchOptions } from "./tests/browser/chromium.mjs";

export default defineConfig({
  testDir: "tests",
  testMatch: "*.spec.ts",
  // WebGL runs in software here, and each page has a pool of workers of its own.
  workers: 1,
  timeout: 240_000,
  expect: { timeout: 60_000 },
  forbidOnly: true,
  reporter: "list",
  use: { launchOptions, actionTimeout: 60_000, viewport: { width: 1000, height: 640 } },
});
