// Debian's Firefox and WebKit, driven by the standard protocols. Playwright drives only its own builds of them.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, rmSync, writeFileSync, existsSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";

/**
 * @typedef {object} Driver
 * @property {(url: string) => Promise<unknown>} goto
 * @property {(expression: string) => Promise<string>} evaluate Awaits an expression that gives a string.
 * @property {(selector: string, path: string) => Promise<unknown>} choose Gives a file to an input.
 * @property {(actions: object[]) => Promise<unknown>} mouse Performs WebDriver's pointer actions.
 * @property {() => Promise<string>} screenshot A PNG in base64.
 * @property {() => Promise<void>} close
 */

const PATIENCE = 90_000;
const SIZE = { width: 1200, height: 768 };

/** Repeats `attempt` until it gives something. */
export async function until(what, attempt) {
  let last = "";
  for (const end = Date.now() + PATIENCE; Date.now() < end; await pause(100)) {
    const result = await attempt().catch((error) => void (last = `: ${error.message}`));
    if (result) return result;
  }
  throw new Error(`Gave up waiting for ${what}${last}`);
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Starts a program with a home of its own. Gives the function that ends it. */
function start(program, args, prepare = () => {}) {
  const home = mkdtempSync(join(tmpdir(), "isoslice-"));
  prepare(home);
  const child = spawn(program, args(home), { stdio: "ignore", env: { ...process.env, HOME: home } });
  const ended = once(child, "exit");
  process.once("exit", () => child.kill());
  return async () => {
    child.kill();
    await ended;
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  };
}

const asMouse = (actions) => [{ type: "pointer", id: "mouse", parameters: { pointerType: "mouse" }, actions }];

/** Software WebGL is allowed, and nothing is fetched in the background. */
const FIREFOX_PREFERENCES = {
  "webgl.force-enabled": true,
  "network.dns.disabled": true,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
};

/** By WebDriver BiDi. @returns {Promise<Driver>} */
export async function firefox() {
  const port = await freePort();
  const preferences = Object.entries(FIREFOX_PREFERENCES).map(([name, value]) => `user_pref("${name}", ${value});\n`);
  const stop = start(
    "firefox-esr",
    (home) => ["--no-remote", "--profile", home, "--remote-debugging-port", String(port)],
    (home) => writeFileSync(join(home, "user.js"), preferences.join("")),
  );
  const socket = await until("Firefox", async () => {
    const socket = new WebSocket(`ws://127.0.0.1:${port}/session`);
    return new Promise((resolve, reject) => Object.assign(socket, { onopen: () => resolve(socket), onerror: reject }));
  });
  const waiting = [];
  socket.onmessage = ({ data }) => {
    const reply = JSON.parse(data);
    waiting[reply.id]?.(reply);
  };
  const send = async (method, params) => {
    const reply = await new Promise((resolve) =>
      socket.send(JSON.stringify({ id: waiting.push(resolve) - 1, method, params })),
    );
    if (reply.error || reply.result.exceptionDetails)
      throw new Error(reply.message ?? reply.result.exceptionDetails.text);
    return reply.result;
  };
  await send("session.new", { capabilities: {} });
  const { context } = await send("browsingContext.create", { type: "tab" });
  await send("browsingContext.setViewport", { context, viewport: SIZE });
  const run = async (expression) =>
    (await send("script.evaluate", { expression, target: { context }, awaitPromise: true })).result;
  return {
    goto: (url) => send("browsingContext.navigate", { context, url, wait: "complete" }),
    evaluate: async (expression) => (await run(expression)).value,
    async choose(selector, path) {
      const { sharedId } = await run(`document.querySelector(${JSON.stringify(selector)})`);
      return send("input.setFiles", { context, element: { sharedId }, files: [path] });
    },
    mouse: (actions) => send("input.performActions", { context, actions: asMouse(actions) }),
    screenshot: async () => (await send("browsingContext.captureScreenshot", { context })).data,
    close: stop,
  };
}

/** By classic WebDriver. @returns {Promise<Driver>} */
export async function webkit() {
  const port = await freePort();
  const stop = start("WebKitWebDriver", () => ["--host=127.0.0.1", `--port=${port}`]);
  const request = async (method, path, body) => {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method, body: JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${value.error}: ${value.message}`);
    return value;
  };
  await until("WebKit", () => request("GET", "/status"));
  const binary = readdirSync("/usr/lib")
    .flatMap((machine) => ["4.1", "4.0"].map((api) => `/usr/lib/${machine}/webkit2gtk-${api}/MiniBrowser`))
    .find(existsSync);
  const alwaysMatch = { "webkitgtk:browserOptions": { binary, args: ["--automation"] } };
  const { sessionId } = await request("POST", "/session", { capabilities: { alwaysMatch } });
  const send = (path, body) => request(body ? "POST" : "GET", `/session/${sessionId}${path}`, body);
  await send("/window/rect", SIZE);
  return {
    goto: (url) => send("/url", { url }),
    evaluate: (expression) => send("/execute/sync", { script: `return ${expression}`, args: [] }),
    async choose(selector, path) {
      const [element] = Object.values(await send("/element", { using: "css selector", value: selector }));
      return send(`/element/${element}/value`, { text: path });
    },
    mouse: (actions) => send("/actions", { actions: asMouse(actions) }),
    screenshot: () => send("/screenshot"),
    close: () => request("DELETE", `/session/${sessionId}`).finally(stop),
  };
}
