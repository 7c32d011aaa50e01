/** Finding out which printer it is: from the list, or by a short form. */

import type { App } from "./app";
import { DEFAULT_PRINTER, ownPrinter } from "./own-printers";
import { flatBox, sizeOf } from "./space";

export interface PrinterForm {
  name: string;
  base: string;
  size: number[];
}

export interface PrinterQuestion {
  /** What is waiting for the answer, such as a download. */
  then?: () => void;
  search: string;
  /** Once the user has said that theirs is not listed. */
  form?: PrinterForm;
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
    const { choices } = this.app;
    const size = sizeOf(flatBox(choices.bed)).with(2, Number(choices.sound("printable_height")));
    this.set({ form: { name: this.question?.search.trim() || "My printer", base: DEFAULT_PRINTER, size } });
  }

  submit({ name, base, size: [x, y, height] }: PrinterForm): void {
    this.set(null);
    const printable_area = [[0, 0], [x, 0], [x, y], [0, y]] as [number, number][]; // prettier-ignore
    const values = { printer: base, printer_model: name, printable_area, printable_height: height };
    this.app.choices.addPrinter(ownPrinter(name, "A general profile, with the sizes that you gave.", values));
  }
}
