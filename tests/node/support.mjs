// What the Node tests share.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const CLI = resolve(process.env.ISOSLICE_CLI ?? "target/release/isoslice");

/** Runs the command line in a folder that holds `files`, and gives the bytes of each of `outputs`. */
export function cli(files, args, outputs, env = {}) {
  const folder = mkdtempSync(join(tmpdir(), "isoslice-"));
  try {
    for (const [name, bytes] of Object.entries(files)) writeFileSync(join(folder, name), bytes);
    execFileSync(CLI, args, { cwd: folder, stdio: "pipe", env });
    return outputs.map((name) => readFileSync(join(folder, name)));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const bytesOf = async (blob) => Buffer.from(await blob.arrayBuffer());
