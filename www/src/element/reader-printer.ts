/**
 * `remember-printer`: the printer that a reader chooses, with their changes to it, is kept in the site's storage and
 * used by every element that has the attribute. What an author gave is never kept.
 */

import type { App } from "../state/app";
import { isObject } from "../state/json";
import { soundPrinters, type OwnPrinter } from "../state/own-printers";
import { only, same, type Values } from "../state/settings";
import { attempt, readStored } from "../state/storage";

const KEY = "isoslice-reader-printer";
const VERSION = 1;

interface Kept {
  version: number;
  printer: string;
  changes: Values;
  /** If it is not a built-in one. */
  own?: OwnPrinter;
}

const read = (): Partial<Kept> => readStored(KEY);

/** Those of this page. */
const following = new Set<ReaderPrinter>();

export class ReaderPrinter {
  /** The author's changes to each printer. */
  readonly #given: Record<string, Values>;
  #known: Kept | null = null;

  /** Call it when the author's settings have just been taken. */
  constructor(private readonly app: App) {
    this.#given = structuredClone(app.choices.edits.printers);
    this.#follow();
    following.add(this);
    app.listeners.add(this.#keep);
  }

  stop(): void {
    following.delete(this);
    this.app.listeners.delete(this.#keep);
  }

  get #present(): Kept | null {
    const { choices } = this.app;
    const { printer, printers } = choices.edits;
    const all = printers[printer] ?? {};
    const changes = only(all, (key) => !same(all[key], this.#given[printer]?.[key]));
    return choices.printerKnown ? { version: VERSION, printer, changes, own: choices.ownPrinter() } : null;
  }

  #follow(): void {
    const { choices, history } = this.app;
    const { version, printer, changes, own } = read();
    if (version === VERSION && typeof printer === "string" && isObject(changes)) {
      const { edits } = choices;
      edits.own = { ...edits.own, ...soundPrinters({ [printer]: own }) };
      if (choices.printers.some(({ id }) => id === printer)) {
        const fresh = !history.canUndo;
        edits.printers = { ...edits.printers, [printer]: { ...this.#given[printer], ...changes } };
        choices.set("printer", printer);
        if (fresh) history.clear();
        else history.forgetSettings();
      }
    }
    this.#known = structuredClone(this.#present);
  }

  readonly #keep = (): void => {
    const now = this.#present;
    if (same(now, this.#known)) return;
    this.#known = structuredClone(now);
    // What a newer release wrote is left alone for it.
    if (Number(read().version) > VERSION) return;
    attempt(() => (now ? localStorage.setItem(KEY, JSON.stringify(now)) : localStorage.removeItem(KEY)));
    for (const other of following) if (other !== this) other.#follow();
  };
}
