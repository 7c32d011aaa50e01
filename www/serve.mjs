// A plain static server on localhost: `node www/serve.mjs [port] [folder]`. It sets no special headers.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, normalize } from "node:path";
import { fileURLToPath } from "node:url";

const TYPES = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".json": "application/json",
  ".webmanifest": "application/manifest+json",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

const port = Number(process.argv[2] ?? 8080);
const root = process.argv[3] ?? fileURLToPath(new URL("dist", import.meta.url));

const server = createServer(async (request, response) => {
  try {
    // Normalising an absolute path leaves no ".." that could climb out of the root.
    const path = normalize(decodeURIComponent(new URL(request.url, "http://localhost").pathname));
    const file = join(root, /[\\/]$/.test(path) ? `${path}index.html` : path);
    const body = await readFile(file);
    response.writeHead(200, { "Content-Type": TYPES[extname(file)] ?? "application/octet-stream" }).end(body);
  } catch {
    response.writeHead(404, { "Content-Type": "text/plain" }).end("Not found\n");
  }
});

server.on("error", (error) => {
  console.error(error.code === "EADDRINUSE" ? `Port ${port} is in use: name another.` : error.message);
  process.exit(1);
});
server.listen(port, "127.0.0.1", () => console.log(`isoslice is at http://localhost:${server.address().port}/`));
