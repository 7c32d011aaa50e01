/** What differs between a browser and Node: getting the core and starting workers. */

import { SlicerError } from "./error.js";
import type { Reply, Request } from "./protocol.js";
import { REST } from "./rest.js";
import type { SlicerOptions } from "./types.js";

export interface Thread {
  post(request: Request, transfer: ArrayBuffer[]): void;
  /** Whether the thread keeps a Node process alive. */
  hold(busy: boolean): void;
  stop(): void;
}

export interface Platform {
  isBrowser: boolean;
  cores: number;
  module: Promise<WebAssembly.Module>;
  /** Where the core's second part would be, should it come in two. */
  rest: string | undefined;
  /** A file of the package's own, by its address or, in Node, its path. */
  read(file: string | URL): Promise<BufferSource>;
  start(onReply: (reply: Reply) => void, onDeath: (cause: string) => void): Thread;
  dispose(): void;
}

export function platform({ wasm, workerUrl }: SlicerOptions): Promise<Platform> {
  // Bundlers find the two files by this exact form.
  const core = wasm ?? inPackage(new URL("./isoslice.wasm", import.meta.url));
  const script = workerUrl ?? inPackage(new URL("./worker.js", import.meta.url));
  // Node may have been given a global `Worker` of any kind. A page or a web worker with Node in it, as in Electron,
  // has a location too.
  const hasWebWorkers = typeof Worker !== "undefined" && typeof location !== "undefined";
  const inNode = typeof process !== "undefined" && process.versions?.node !== undefined && !hasWebWorkers;
  return inNode ? node(core, script) : browser(core, script);
}

/** Vite's development server copies this module into a cache, and leaves the files beside it where they were. */
export const inPackage = (url: URL): URL => new URL(url.href.replace("/.vite/deps/", "/isoslice/pkg/dist/"));

type Core = NonNullable<SlicerOptions["wasm"]>;

async function compile(
  core: Core,
  read: (url: string | URL) => Promise<WebAssembly.Module>,
): Promise<WebAssembly.Module> {
  if (core instanceof WebAssembly.Module) return core;
  return typeof core === "string" || core instanceof URL ? read(core as string | URL) : WebAssembly.compile(core);
}

/** The second part's address, in the same folder as the core's and with the same query. */
function restBeside(core: Core, resolve: (file: string) => URL): string | undefined {
  const url = core instanceof URL ? core : typeof core === "string" ? resolve(core) : undefined;
  return url && /^(https?|file):$/.test(url.protocol) ? new URL(REST + url.search, url).href : undefined;
}

async function fetched(url: string | URL): Promise<Response> {
  const response = await fetch(url);
  if (!response.ok) throw new SlicerError("usage", `cannot fetch ${String(url)}: status ${response.status}`);
  return response;
}

async function browser(core: Core, script: string | URL): Promise<Platform> {
  // A worker cannot be started from another origin, but its text can be fetched from there.
  const url = new URL(script, location.href);
  const foreign = url.protocol !== "blob:" && (url.origin !== location.origin || self.origin === "null");
  const text = foreign ? await (await fetched(url)).text() : undefined;
  const local = text === undefined ? undefined : URL.createObjectURL(new Blob([text], { type: "text/javascript" }));
  return {
    isBrowser: true,
    cores: navigator.hardwareConcurrency || 2,
    module: compile(core, async (url) => {
      const response = await fetched(url);
      const streams = response.headers.get("content-type") === "application/wasm";
      return streams ? WebAssembly.compileStreaming(response) : WebAssembly.compile(await response.arrayBuffer());
    }),
    rest: restBeside(core, (file) => new URL(file, location.href)),
    read: async (file) => (await fetched(file)).arrayBuffer(),
    start(onReply, onDeath) {
      const worker = new Worker(local ?? url);
      worker.onmessage = (event: MessageEvent<Reply>) => onReply(event.data);
      worker.onmessageerror = () => onDeath("its answer could not be read");
      worker.onerror = (event) => {
        event.preventDefault();
        onDeath(event.message || "its script could not be started");
      };
      return {
        post: (request, transfer) => worker.postMessage(request, transfer),
        hold() {},
        stop: () => worker.terminate(),
      };
    },
    dispose: () => local !== undefined && URL.revokeObjectURL(local),
  };
}

/** The name is a variable, so that bundlers for the browser leave it alone. Older Nodes have only the slower import. */
async function builtin<T>(name: string): Promise<T> {
  const loaded = process.getBuiltinModule?.(name) as T | undefined;
  return loaded ?? ((await import(/* @vite-ignore */ /* webpackIgnore: true */ `node:${name}`)) as T);
}

async function node(core: Core, script: string | URL): Promise<Platform> {
  const [fs, os, threads, urls] = await Promise.all([
    builtin<typeof import("node:fs")>("fs"),
    builtin<typeof import("node:os")>("os"),
    builtin<typeof import("node:worker_threads")>("worker_threads"),
    builtin<typeof import("node:url")>("url"),
  ]);
  const read = (file: string | URL): Buffer<ArrayBuffer> =>
    fs.readFileSync(typeof file === "string" && file.startsWith("file:") ? new URL(file) : file);
  const source = [
    'globalThis.self = require("node:worker_threads").parentPort;',
    'globalThis.readFileNow = (url) => require("node:fs").readFileSync(new URL(url));',
    read(script).toString(),
  ].join("\n");
  return {
    isBrowser: false,
    cores: os.availableParallelism(),
    module: compile(core, (file) => WebAssembly.compile(read(file))),
    rest: restBeside(core, (file) => (file.startsWith("file:") ? new URL(file) : urls.pathToFileURL(file))),
    read: async (file) => read(file),
    start(onReply, onDeath) {
      const worker = new threads.Worker(source, { eval: true, execArgv: [] });
      worker.on("message", onReply);
      worker.on("error", (error) => onDeath(String(error)));
      worker.on("exit", (code) => onDeath(`it exited with code ${code}`));
      return {
        post: (request, transfer) => worker.postMessage(request, transfer),
        hold: (busy) => (busy ? worker.ref() : worker.unref()),
        stop: () => void worker.terminate(),
      };
    },
    dispose() {},
  };
}
