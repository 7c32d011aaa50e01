/**
 * Sending the plate on show to a print host.
 *
 * Addresses and keys are kept apart from the settings, under a key of their own in the browser's storage. So nothing
 * that is made from the settings, such as a link or a project, can hold one.
 */

import { connectHost, HostError, type HostOptions, type PrintHost } from "isoslice";
import type { App } from "./app";
import { Latest } from "./latest";
import { asProblem } from "./problem";
import { attempt, readStored } from "./storage";

const KEY = "isoslice-hosts";
const VERSION = 1;

export interface HostForm extends Required<HostOptions> {
  /** Whether the key stays on the device. On a shared one it should not. */
  keepKey: boolean;
}

interface Stored {
  version?: number;
  /** By the printer's name. */
  hosts?: Record<string, Partial<HostOptions>>;
}

const read = (): Stored => readStored(KEY);

export class Sender {
  /** The dialog's fields, while it is open. */
  form: HostForm | null = null;
  /** What is under way, or what came of it. */
  status = "";
  failed = false;
  /** The file that has just been uploaded, until it is started. */
  stored: { host: PrintHost; path: string } | null = null;

  readonly #work = new Latest();
  /** What was typed in this visit, by the printer's name. */
  readonly #typed = new Map<string, HostForm>();
  /** Whether the host has been asked to change something, and has not answered. */
  #ordered = false;

  constructor(private readonly app: App) {}

  get busy(): boolean {
    return this.#work.busy;
  }

  open(): void {
    const { printerName } = this.app.choices;
    const { version, hosts } = read();
    const kept = (version === VERSION && hosts?.[printerName]) || {};
    const usual = this.app.choices.sound("gcode_flavor") === "klipper" ? "moonraker" : "octoprint";
    const { kind = usual, address = "", apiKey = "" } = kept;
    this.form = this.#typed.get(printerName) ?? { kind, address, apiKey, keepKey: apiKey !== "" };
    this.#say("");
  }

  /** What was uploaded to one address cannot be started at another. */
  edit(change: Partial<HostForm>): void {
    if (!this.form) return;
    this.form = { ...this.form, ...change };
    this.#typed.set(this.app.choices.printerName, this.form);
    if ("keepKey" in change) this.#keep(this.form);
    else [this.stored, this.status] = [null, ""];
    this.app.changed();
  }

  close(): void {
    if (this.busy && this.#ordered) {
      this.app.fail(new Error("Sending was stopped before the printer answered. Look there to see what it did."));
    }
    this.#work.abort();
    [this.form, this.stored] = [null, null];
    this.app.changed();
  }

  test(): void {
    this.#run("Testing the connection…", async (signal) => {
      const { version } = await this.#connect(signal);
      return `It answers, and is version ${version}.`;
    });
  }

  upload(): void {
    const { job, downloads } = this.app;
    const result = job.ready;
    if (!result) return;
    const name = `${downloads.nameOf(result)}.gcode`;
    this.#run("Uploading…", async (signal) => {
      const host = await this.#connect(signal);
      this.#ordered = true;
      const path = await host.upload(result.gcode, name, { signal });
      this.stored = { host, path };
      return `Stored as ${path}. Nothing is printing it yet. Is the bed clear, and the right filament in?`;
    });
  }

  start(): void {
    const { stored } = this;
    if (!stored) return;
    this.#run("Starting…", async (signal) => {
      this.#ordered = true;
      await stored.host.start(stored.path, { signal }).catch((error: unknown) => {
        // Only a plain refusal shows that it has not started, so that it is safe to try again.
        if (!(error instanceof HostError && error.code === "refused")) this.stored = null;
        throw error;
      });
      this.stored = null;
      return "The print has been started. Watch its first layer.";
    });
  }

  async #connect(signal: AbortSignal): Promise<PrintHost> {
    const form = this.form!;
    const host = await connectHost(form, { signal });
    this.#keep(form);
    return host;
  }

  #keep({ kind, address, apiKey, keepKey }: HostForm): void {
    const { version = VERSION, hosts } = read();
    if (version !== VERSION) return;
    const kept = { ...hosts, [this.app.choices.printerName]: { kind, address, ...(keepKey && { apiKey }) } };
    attempt(() => localStorage.setItem(KEY, JSON.stringify({ version, hosts: kept })));
  }

  #run(doing: string, work: (signal: AbortSignal) => Promise<string>): void {
    if (this.busy) return;
    this.#ordered = false;
    const failed = (error: unknown) => this.#say(asProblem(error).message, true);
    void this.#work.run(0, work, (outcome) => this.#say(outcome), failed);
    this.#say(doing);
  }

  #say(status: string, failed = false): void {
    [this.status, this.failed] = [status, failed];
    this.app.changed();
  }
}
