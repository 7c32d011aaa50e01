// Stands in for Moonraker and OctoPrint at once, on loopback. `./build.sh hosts` tries the real ones.

import { once } from "node:events";
import { createServer } from "node:http";

export const KEY = "k3y-0f-the-h0st";

export async function mockHost() {
  const host = {
    url: "",
    /** Whether a page may read its answers. */
    allowsPages: true,
    /** @type {"" | "drop" | "busy" | "redirect" | "stranger"} */
    fault: "",
    /** Each request but a browser's preflights, as "METHOD path". @type {string[]} */
    requests: [],
    /** @type {Record<string, string>} */
    files: {},
    /** @type {string[]} */
    started: [],
    stop: () => void server.close().closeAllConnections(),
  };

  async function answer({ method, url, headers }, body) {
    if (host.fault === "redirect") return [302, {}];
    if (host.fault === "stranger") return [200, { router: true }];
    if (headers["x-api-key"] !== KEY) return [403, { error: "Forbidden" }];
    if (url === "/server/info") return [200, { result: { moonraker_version: "v0.11.0" } }];
    if (url === "/api/version") return [200, { server: "1.11.0" }];
    if (method !== "POST") return [404, {}];
    if (url === "/server/files/upload" || url === "/api/files/local") {
      const form = await new Response(body, { headers: { "Content-Type": headers["content-type"] } }).formData();
      const file = form.get("file");
      host.files[file.name] = await file.text();
      if (form.has("print")) host.started.push(file.name);
      return [201, { item: { path: file.name }, files: { local: { path: file.name } } }];
    }
    if (host.fault === "busy") return [409, { error: { message: "<b>Printer</b> is busy" } }];
    host.started.push(JSON.parse(body).filename ?? decodeURIComponent(url.replace("/api/files/local/", "")));
    return [200, { result: "ok" }];
  }

  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    if (host.allowsPages)
      response.setHeader("Access-Control-Allow-Origin", "*").setHeader("Access-Control-Allow-Headers", "*");
    if (request.method === "OPTIONS") return response.writeHead(204, { Connection: "close" }).end();
    host.requests.push(`${request.method} ${request.url}`);
    const [status, json] = await answer(request, body);
    if (host.fault === "drop" && request.method === "POST") return request.socket.destroy();
    // A browser repeats by itself a request that dies on a connection that it has used before.
    response.writeHead(status, { Connection: "close", ...(status === 302 && { Location: `${host.url}/elsewhere` }) });
    response.end(JSON.stringify(json));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  host.url = `http://127.0.0.1:${server.address().port}`;
  return host;
}
