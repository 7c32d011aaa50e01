// Makes pkg/dist from the TypeScript and from what wasm-bindgen wrote to pkg/generated.

import { copyFileSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

import { build } from "esbuild";

import { stepReader } from "./step-reader.mjs";

await import("./generate.mjs");
process.chdir(fileURLToPath(new URL(".", import.meta.url)));
rmSync("dist", { recursive: true, force: true });

const shared = { bundle: true, target: "es2022", outdir: "dist", absWorkingDir: process.cwd() };
await build({ ...shared, entryPoints: ["src/index.ts"], format: "esm" });
await build({ ...shared, entryPoints: ["src/worker.ts"], format: "iife", minify: true });
copyFileSync("generated/core_bg.wasm", "dist/isoslice.wasm");
for (const [name, bytes] of Object.entries(stepReader)) writeFileSync(`dist/${name}`, bytes);
