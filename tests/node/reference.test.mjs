import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

test("the manual's list of settings is current", () => {
  const [kept, fresh] = ["docs", "pkg/generated"].map((folder) =>
    readFileSync(`${folder}/settings-reference.md`, "utf8"),
  );
  assert.ok(kept === fresh, "run ./build.sh reference");
});
