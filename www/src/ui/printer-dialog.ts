/** Asking which printer it is: before the first download, or when the user wants to add theirs. */

import type { PrinterInfo } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { pickFiles } from "../state/files";
import type { PrinterForm, PrinterQuestion } from "../state/picker";
import { close, dialog } from "./dialogs";
import { inWords, sentence } from "./format";
import { icon } from "./icons";
import { nameField } from "./import-dialog";
import { button, inputOf, numberField, row, select, typed, type Content } from "./widgets";

const OPTIONS = {
  firmware: { marlin: "Marlin, or not known", klipper: "Klipper", reprapfirmware: "RepRapFirmware" },
  shape: { corner: "Origin at a corner", centre: "Origin in the centre", round: "Round (a delta)" },
  extruder: { direct: "On the head", bowden: "Through a Bowden tube" },
  levelling: { none: "None", stored: "Load the stored mesh", probe: "Probe before each print" },
};

const squeezed = (text: string) => text.toLowerCase().replace(/[^\p{L}\d]/gu, "");

export function printerDialog(app: App): Content {
  const { picker } = app;
  const { question } = picker;
  if (!question) return nothing;
  const content = question.form ? unlisted(app, question.form, question.refusal) : listed(app, question);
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

function unlisted(app: App, form: PrinterForm, refusal?: string) {
  const { picker } = app;
  const set = (change: Partial<PrinterForm>) => picker.set({ form: { ...form, ...change }, refusal: undefined });
  const choice = (label: string, key: keyof typeof OPTIONS) => {
    const list = Object.entries(OPTIONS[key]).map(([value, label]) => ({ value, label }));
    return row(
      label,
      select(label, form[key], list, (value) => set({ [key]: value })),
    );
  };
  const number = (label: string, key: keyof PrinterForm, unit = "mm") =>
    row(
      label,
      numberField(label, form[key], (value) => set({ [key]: value }), { unit, min: 0, eager: true }),
    );
  const round = form.shape === "round";
  const complete = form.name.trim() && form.width && (round || form.depth) && form.height;
  return html`
    <p>This makes a general profile. Check its start code, under G-code in the Print panel, against your manual.</p>
    <div class="fields facts">
      ${nameField(app, form.name, (name) => set({ name }))} ${choice("Firmware", "firmware")} ${choice("Bed", "shape")}
      ${round ? number("Bed diameter", "width") : [number("Bed width", "width"), number("Bed depth", "depth")]}
      ${number("Build height", "height")} ${number("Nozzle diameter", "nozzle")} ${choice("Extruder", "extruder")}
      <details class="group">
        <summary>Levelling, filament and temperatures</summary>
        <div class="fields">
          ${choice("Levelling", "levelling")} ${number("Filament diameter", "filament")}
          ${number("Hottest nozzle", "maxNozzle", "°C")} ${number("Hottest bed (0 if unheated)", "maxBed", "°C")}
        </div>
      </details>
    </div>
    ${refusal ? html`<p class="caution failed" role="alert">${sentence(inWords(refusal))}</p>` : nothing}
    <div class="actions">
      ${button("Back", () => picker.set({ form: undefined, refusal: undefined }))}
      ${button("Use this printer", () => picker.submit(form), { kind: "primary", disabled: !complete })}
    </div>
  `;
}
