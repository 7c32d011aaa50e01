/**
 * Sending G-code to a print host: Moonraker or OctoPrint.
 *
 * A host that has not allowed a page's origin still stores what the page uploads, while the page sees a failure. So
 * only a tested connection can upload, and nothing is ever tried twice. No redirect is followed, so the file and the
 * key go to the given address alone.
 */

import { toBlob } from "./model-store.js";
import type { Bytes, Cancellable } from "./types.js";

export type HostKind = "moonraker" | "octoprint";

export interface HostOptions {
  kind: HostKind;
  /** As it is typed in a browser. With no scheme it is `http`. There is no default. */
  address: string;
  apiKey?: string;
}

/** A host that has answered. Each call rejects with a `HostError`. */
export interface PrintHost {
  readonly version: string;
  /** Stores a file in the place of any of that name, and gives its path on the host. Nothing is printed. */
  upload(gcode: Bytes | string, name: string, options?: Cancellable): Promise<string>;
  /** Starts printing the file at a path that `upload` gave. */
  start(path: string, options?: Cancellable): Promise<void>;
}

export type HostErrorCode =
  /** The kind, the address or the key is not written as one. */
  | "usage"
  | "unreachable"
  /** An HTTPS page could not reach an HTTP host, which most browsers forbid. */
  | "insecure"
  /** The host answers, but does not let this page read the answer. */
  | "origin"
  | "key"
  /** Something else answers, or it redirects. */
  | "not_host"
  /** The host said no, and nothing was done. */
  | "refused"
  /** The answer was lost, so the host may have done it. Do not try again without looking. */
  | "uncertain";

/** The message is for the user, and may quote the host: show it as text. It never holds the key. */
export class HostError extends Error {
  override readonly name = "HostError";

  constructor(
    readonly code: HostErrorCode,
    message: string,
  ) {
    super(message);
  }
}

/** How long a host may take to say who it is, in ms. A browser may first ask the user about the local network. */
const TEST_TIME = 20_000;
/** The most characters of a host's own words that go into a message. */
const MAX_QUOTE = 200;

interface Protocol {
  name: string;
  /** A path to ask, and the keys that lead to the text that is wanted of the answer. */
  version: [path: string, ...keys: string[]];
  upload: [path: string, ...keys: string[]];
  start(file: string): [path: string, body: object];
  allow(origin: string): string;
  findKey: string;
}

const PROTOCOLS: Record<HostKind, Protocol> = {
  moonraker: {
    name: "Moonraker",
    version: ["server/info", "moonraker_version"],
    upload: ["server/files/upload", "item", "path"],
    start: (filename) => ["printer/print/start", { filename }],
    allow: (origin) => `Add ${origin} to cors_domains, under [authorization] in moonraker.conf, and restart it.`,
    findKey: "Give its API key, or list this device under trusted_clients in moonraker.conf.",
  },
  octoprint: {
    name: "OctoPrint",
    version: ["api/version", "server"],
    upload: ["api/files/local", "files", "local", "path"],
    start: (file) => [`api/files/local/${encodeURIComponent(file)}`, { command: "select", print: true }],
    allow: () => "Allow Cross Origin Resource Sharing, under API in its settings, and restart it.",
    findKey: "Make a key under Application Keys in its settings.",
  },
};

/** Tests the connection. It changes nothing on the host. */
export async function connectHost(options: HostOptions, { signal }: Cancellable = {}): Promise<PrintHost> {
  const host = new Connection(options);
  const version = await host.test(signal);
  return {
    version,
    upload: async (gcode, name, { signal } = {}) => host.upload(toBlob(gcode), String(name), signal),
    start: async (path, { signal } = {}) => host.start(String(path), signal),
  };
}

function parseAddress(typed: unknown): URL {
  const text = typeof typed === "string" ? typed.trim() : "";
  try {
    const url = new URL(text.includes("://") ? text : `http://${text}`);
    // Mainsail's and OctoPrint's own pages keep their tab in the fragment, which a pasted address brings along.
    const isPlain = !url.username && !url.password && !url.search && !/\s/.test(text);
    if (/^https?:$/.test(url.protocol) && isPlain) {
      return new URL(url.origin + url.pathname.replace(/\/*$/, "/"));
    }
  } catch {
    // It is refused below.
  }
  throw new HostError("usage", "Give the host's name or number, with any port and path, and no password or query.");
}

/** The text that some keys lead to in an answer. Moonraker wraps most of its answers in `result`. */
function textAt(answer: unknown, keys: string[]): string | undefined {
  const child = (value: unknown, key: string): unknown => (value as Record<string, unknown> | null)?.[key];
  const found = keys.reduce(child, child(answer, "result") ?? answer);
  return typeof found === "string" ? found : undefined;
}

class Connection {
  readonly #protocol: Protocol;
  readonly #base: URL;
  readonly #headers: Record<string, string>;

  constructor({ kind, address, apiKey }: HostOptions) {
    if (!Object.hasOwn(PROTOCOLS, kind)) throw new HostError("usage", "The kind of host is moonraker or octoprint.");
    const key = String(apiKey ?? "").trim();
    if (/[^!-~]/.test(key)) throw new HostError("usage", "The API key holds characters that no key has.");
    this.#protocol = PROTOCOLS[kind];
    this.#base = parseAddress(address);
    this.#headers = key ? { "X-Api-Key": key } : {};
  }

  async test(signal: AbortSignal | undefined): Promise<string> {
    const { name, findKey, version } = this.#protocol;
    const [path, ...keys] = version;
    const timeout = AbortSignal.timeout(TEST_TIME);
    const limited = signal ? AbortSignal.any([signal, timeout]) : timeout;
    const { status, answer } = await this.#request(path, { signal: limited }).catch(async () => {
      const failure = await this.#whySilent(path, limited);
      signal?.throwIfAborted();
      throw failure;
    });
    if (status === 401 || status === 403) throw new HostError("key", `${name} does not let this in. ${findKey}`);
    const found = status === 200 && textAt(answer, keys);
    if (found) return found.slice(0, MAX_QUOTE);
    // A browser gives a redirect that is not followed the status 0.
    const redirects = status === 0 || (status >= 300 && status < 400);
    const what = redirects ? "redirects to another address. Give that one" : `answers, but not as ${name} does`;
    throw new HostError("not_host", `${this.#base.href} ${what}.`);
  }

  async upload(gcode: Blob, name: string, signal: AbortSignal | undefined): Promise<string> {
    const [path, ...keys] = this.#protocol.upload;
    const body = new FormData();
    // A slash would name a folder. Klipper reads the name from a line of G-code, in which ; # and * end a command.
    const plain = name.replace(/[\p{C}"/\\;#*]/gu, "_");
    body.append("file", gcode, /\.(gcode|gco|g)$/i.test(plain) ? plain : `${plain}.gcode`);
    const stored = textAt(await this.#order(path, { body, signal }, "stored the file"), keys);
    if (stored) return stored;
    throw new HostError("uncertain", `${this.#protocol.name} did not say where it put the file. Look there.`);
  }

  async start(file: string, signal: AbortSignal | undefined): Promise<void> {
    const [path, order] = this.#protocol.start(file);
    const body = new Blob([JSON.stringify(order)], { type: "application/json" });
    await this.#order(path, { body, signal }, "started the print");
  }

  /** A request that changes something, which `deed` names. */
  async #order(path: string, init: RequestInit, deed: string): Promise<unknown> {
    const { name } = this.#protocol;
    const uncertain = (why: string): HostError =>
      new HostError("uncertain", `${why}, so ${name} may have ${deed}. Look there before you try again.`);
    const { status, answer } = await this.#request(path, { ...init, method: "POST" }).catch(() => {
      init.signal?.throwIfAborted();
      throw uncertain("The answer was lost");
    });
    if (status >= 200 && status < 300) return answer;
    // A web server in front of the host gave up waiting for it.
    if (status === 502 || status === 504) throw uncertain(`The answer was status ${status}`);
    const reason = textAt(answer, ["error", "message"]) ?? textAt(answer, ["error"]) ?? `status ${status}`;
    throw new HostError("refused", `${name} has not ${deed}: ${reason.slice(0, MAX_QUOTE)}`);
  }

  async #request(path: string, init: RequestInit): Promise<{ status: number; answer: unknown }> {
    const always: RequestInit = { headers: this.#headers, redirect: "manual", credentials: "omit", cache: "no-store" };
    const response = await fetch(new URL(path, this.#base), { ...init, ...always });
    return { status: response.status, answer: await response.json().catch(() => null) };
  }

  /** A browser gives one error for every cause. A request whose answer the page need not read tells them apart. */
  async #whySilent(path: string, signal: AbortSignal): Promise<HostError> {
    const [{ name, allow }, { href, protocol }] = [this.#protocol, this.#base];
    const page = globalThis.location as Location | undefined;
    const blind: RequestInit = { mode: "no-cors", credentials: "omit", cache: "no-store", signal };
    if (page && (await fetch(new URL(path, this.#base), blind).catch(() => null))) {
      const cure =
        page.protocol === "file:" ? "Open the slicer from a web address, and allow that." : allow(page.origin);
      return new HostError("origin", `${href} answers, but does not allow this page. Is it ${name}? ${cure}`);
    }
    const silent = `Nothing answers at ${href}. Check the address, and that the printer is on and on this network.`;
    if (page?.protocol === "https:" && protocol === "http:") {
      const rule =
        "This page is HTTPS and the host is not, which only Chrome and Edge 142 or later allow, if you agree.";
      return new HostError("insecure", `${silent} ${rule} Otherwise download the file, and upload it in ${name}.`);
    }
    const trust = page && protocol === "https:" ? " The browser must also trust its certificate." : "";
    return new HostError("unreachable", silent + trust);
  }
}
