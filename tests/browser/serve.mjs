import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";

/**
 * Serves a folder, by default www/dist, with the project's plain static server on a free port.
 * @param {string[]} folder
 */
export async function serve(...folder) {
  const script = fileURLToPath(new URL("../../www/serve.mjs", import.meta.url));
  const server = spawn(process.execPath, [script, "0", ...folder], { stdio: ["ignore", "pipe", "inherit"] });
  const [line] = await once(server.stdout, "data");
  return { url: String(line).replace(/.* /, "").trim(), stop: () => void server.kill() };
}
