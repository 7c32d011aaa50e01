import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

/** What the page and its service worker fetch. The site's other files are for embedding and for USB sticks. */
const FIRST_VISIT = ["index.html", "page.js", "worker.js", "isoslice.wasm", "sw.js", "icon.svg", "app.webmanifest"];

test("a first visit fetches at most 1,000 kB gzipped", (t) => {
  const total = FIRST_VISIT.reduce((sum, name) => sum + gzipSync(readFileSync(`www/dist/${name}`)).length, 0);
  t.diagnostic(`${total} bytes`);
  assert.ok(total <= 1_000_000, `${total} bytes`);
});
