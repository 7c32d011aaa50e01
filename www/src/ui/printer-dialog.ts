/** Asking which printer it is: before the first download, or when the user wants to add theirs. */

import type { PrinterInfo } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { pickFiles } from "../state/files";
import type { PrinterForm, PrinterQuestion } from "../state/picker";
import { close, dialog } from "./dialogs";
import { icon } from "./icons";
import { nameField } from "./import-dialog";
import { button, inputOf, numberField, positive, row, select, typed, type Content } from "./widgets";

const FIRMWARES = [
  { value: "generic-marlin", label: "Marlin, or not known" },
  { value: "generic-klipper", label: "Klipper" },
  { value: "generic-reprapfirmware", label: "RepRapFirmware" },
];
const SIDES = ["Bed width", "Bed depth", "Build height"];

const squeezed = (text: string) => text.toLowerCase().replace(/[^\p{L}\d]/gu, "");

export function printerDialog(app: App): Content {
  const { picker } = app;
  const { question } = picker;
  if (!question) return nothing;
  const content = question.form ? unlisted(app, question.form) : listed(app, question);
  return dialog("Which printer is this for?", () => picker.set(null), content);
}

function listed({ picker, choices, importer }: App, { search }: PrinterQuestion) {
  const words = search.split(/\s+/).map(squeezed);
  const found = choices.printers.filter(({ id, name }) => words.every((word) => squeezed(name + id).includes(word)));
  const entry = ({ id, name }: PrinterInfo) =>
    button(name, () => picker.choose(id), { pressed: id === choices.edits.printer });
  const take = (files: File[]) => {
    picker.set(null);
    importer.offer(files);
  };
  return html`
    <p>
      G-code for another printer can damage yours. Choose it here, or import any file that PrusaSlicer, OrcaSlicer or
      Bambu Studio has sliced for it.
    </p>
    <label class="search">
      ${icon("search")}
      <input
        type="search"
        aria-label="Search the printers"
        placeholder="Search the printers"
        .value=${typed(search)}
        @input=${(event: Event) => picker.set({ search: inputOf(event).value })}
      />
    </label>
    <div class="list printers">${found.length ? found.map(entry) : html`<p>No printer matches.</p>`}</div>
    <div class="actions">
      ${button("Not now", close)} ${button("Import a file", () => pickFiles(take, true), { icon: "upload" })}
      ${button("Mine is not listed", () => picker.startForm())}
    </div>
  `;
}

function unlisted(app: App, form: PrinterForm) {
  const { picker } = app;
  const { name, base, size } = form;
  const set = (change: Partial<PrinterForm>) => picker.set({ form: { ...form, ...change } });
  const side = (label: string, i: number) => {
    const resize = positive((length) => set({ size: size.with(i, length) }));
    return row(label, numberField(label, size[i], resize, { unit: "mm", eager: true }));
  };
  return html`
    <p>
      This makes a general profile. Check its start code, under G-code in the Print panel, against your printer's
      manual.
    </p>
    ${nameField(app, name, (name) => set({ name }))}
    ${row(
      "Firmware",
      select("Firmware", base, FIRMWARES, (base) => set({ base })),
    )}
    ${SIDES.map(side)}
    <div class="actions">
      ${button("Back", () => picker.set({ form: undefined }))}
      ${button("Use this printer", () => picker.submit(form), { kind: "primary", disabled: !name.trim() })}
    </div>
  `;
}
