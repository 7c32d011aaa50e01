/** What differs between a browser and Node: getting the core and starting workers. */

import { SlicerError } from "./error.js";
import type { Reply, Request } from "./protocol.js";
import type { SlicerOptions } from "./types.js";

export interface Thread {
  post(request: Request, transfer: ArrayBuffer[]): void;
  /** Whether the thread keeps a Node process alive. */
  hold(busy: boolean): void;
  stop(): void;
}

export interface Platform {
  cores: number;
  module: Promise<WebAssembly.Module>;
  /** A file of the package's own, by its address or, in Node, its path. */
  read(file: string | URL): Promise<BufferSource>;
  start(onReply: (reply: Reply) => void, onDeath: (cause: string) => void): Thread;
  dispose(): void;
}

export function platform({ wasm, workerUrl }: SlicerOptions): Promise<Platform> {
  // Bundlers find the two files by this exact form.
  const core = wasm ?? inPackage(new URL("./isoslice.wasm", import.meta.url));
  const script = workerUrl ?? inPackage(new URL("./worker.js", import.meta.url));
  const inNode =
    typeof process !== "undefined" && process.versions?.node !== undefined && typeof Worker === "undefined";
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
    cores: navigator.hardwareConcurrency || 2,
    module: compile(core, async (url) => {
      const response = await fetched(url);
      const streams = response.headers.get("content-type") === "application/wasm";
      return streams ? WebAssembly.compileStreaming(response) : WebAssembly.compile(await response.arrayBuffer());
    }),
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

/** The bytes of code that Node 20 runs in a wasm function before optimising it: as it comes, and for the core. */
const USUAL_BUDGET = 1_800_000;
const CORE_BUDGET = 200_000_000;

/**
 * Node 20 optimises any function that has run for a fraction of a millisecond, which takes as long as a first slice
 * does. A module's budget is fixed when it is made, so the flag is changed only for that moment.
 */
async function compileInNode(bytes: BufferSource): Promise<WebAssembly.Module> {
  const isNode20 = process.versions.v8?.startsWith("11.3.") && !process.versions.bun && !process.versions.deno;
  const v8 = isNode20 ? process.getBuiltinModule?.("node:v8") : undefined;
  const tuned = process.execArgv.some((flag) => /tier|liftoff/.test(flag));
  if (!v8 || tuned) return WebAssembly.compile(bytes);
  v8.setFlagsFromString(`--wasm-tiering-budget=${CORE_BUDGET}`);
  try {
    return new WebAssembly.Module(bytes);
  } finally {
    v8.setFlagsFromString(`--wasm-tiering-budget=${USUAL_BUDGET}`);
  }
}

async function node(core: Core, script: string | URL): Promise<Platform> {
  const [fs, os, threads] = await Promise.all([
    builtin<typeof import("node:fs")>("fs"),
    builtin<typeof import("node:os")>("os"),
    builtin<typeof import("node:worker_threads")>("worker_threads"),
  ]);
  const read = (file: string | URL): Buffer<ArrayBuffer> =>
    fs.readFileSync(typeof file === "string" && file.startsWith("file:") ? new URL(file) : file);
  const source = `globalThis.self = require("node:worker_threads").parentPort;\n${read(script).toString()}`;
  return {
    cores: os.availableParallelism(),
    module: compile(core, (file) => compileInNode(read(file))),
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
