/** Finding out which printer it is: from the list, or by a short form. */

import type { PrinterFacts } from "isoslice";
import type { App } from "./app";
import { ownPrinter } from "./own-printers";
import { asProblem } from "./problem";
import type { Values } from "./settings";

export interface PrinterForm extends Omit<PrinterFacts, "bed" | "height" | "origin"> {
  shape: "corner" | "centre" | "round";
  /** A round bed's diameter is its width. */
  width?: number;
  depth?: number;
  height?: number;
}

/** No size is filled in: a wrong one that went unread would drive the head off the bed. */
const BLANK: Omit<PrinterForm, "name"> = {
  firmware: "marlin",
  shape: "corner",
  extruder: "direct",
  levelling: "none",
  nozzle: 0.4,
  filament: 1.75,
  maxNozzle: 260,
  maxBed: 110,
};

export interface PrinterQuestion {
  /** What is waiting for the answer, such as a download. */
  then?: () => void;
  search: string;
  /** Once the user has said that theirs is not listed. */
  form?: PrinterForm;
  /** Why the form was not taken. */
  refusal?: string;
}

export class Picker {
  question: PrinterQuestion | null = null;

  constructor(private readonly app: App) {}

  open(then?: () => void): void {
    this.question = { then, search: "" };
    this.app.changed();
  }

  /** Hands out G-code by `action`. The first time, it asks which printer it is. */
  before(action: () => void): void {
    if (this.app.choices.printerKnown) action();
    else this.open(action);
  }

  /** Changes the question, or drops it. */
  set(change: Partial<PrinterQuestion> | null): void {
    this.question = this.question && change && { ...this.question, ...change };
    this.app.changed();
  }

  /** If the answer changes the print, the user sees it before anything is saved. */
  choose(printer: string): void {
    const { app, question } = this;
    this.set(null);
    app.choices.printerNamed = true;
    if (printer === app.choices.edits.printer) question?.then?.();
    else app.choices.set("printer", printer);
  }

  startForm(): void {
    this.set({ form: { ...BLANK, name: this.question?.search.trim() || "My printer" } });
  }

  async submit({ shape, width = 0, depth = 0, height = 0, ...facts }: PrinterForm): Promise<void> {
    const { app, question } = this;
    const bed: Pick<PrinterFacts, "bed" | "origin"> =
      shape === "round" ? { bed: width } : { bed: [width, depth], origin: shape };
    try {
      const settings = await (await app.pool()).newPrinter({ ...facts, ...bed, height });
      if (this.question !== question) return;
      this.set(null);
      app.choices.addPrinter(
        ownPrinter(facts.name, "A general profile, with the facts that you gave.", settings as Values),
      );
    } catch (error) {
      this.set({ refusal: asProblem(error).message });
    }
  }
}
