/** Asking which printer it is, before the first download. */

import { catalog, type PrinterInfo } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import type { PrinterQuestion } from "../state/downloads";
import { same, type Values } from "../state/settings";
import { flatBox, sizeOf } from "../state/space";
import { close, dialog } from "./dialogs";
import { icon } from "./icons";
import { button, inputOf, numberField, positive, row, select, typed, type Content } from "./widgets";

const FIRMWARES = [
  { value: "generic-marlin", label: "Marlin, or not known" },
  { value: "generic-klipper", label: "Klipper" },
  { value: "generic-reprapfirmware", label: "RepRapFirmware" },
];
const SIDES = ["Bed width", "Bed depth", "Build height"];

const squeezed = (text: string) => text.toLowerCase().replace(/[^\p{L}\d]/gu, "");

export function printerDialog(app: App): Content {
  const { downloads } = app;
  const { question } = downloads;
  if (!question) return nothing;
  const content = question.unlisted ? unlisted(app, question.unlisted) : listed(app, question);
  return dialog("Which printer is this for?", () => downloads.ask(null), content);
}

function listed({ downloads, choices }: App, { search }: PrinterQuestion) {
  const words = search.split(/\s+/).map(squeezed);
  const found = catalog.printers.filter(({ id, name }) => words.every((word) => squeezed(name + id).includes(word)));
  const entry = ({ id, name }: PrinterInfo) =>
    button(name, () => downloads.answer({ printer: id }), { pressed: id === choices.edits.printer });
  const [width, depth] = sizeOf(flatBox(choices.bed));
  const size = [width, depth, Number(choices.sound("printable_height"))];
  return html`
    <p>A file that is made for another printer can damage yours. If you choose another, the plate is sliced again.</p>
    <label class="search">
      ${icon("search")}
      <input
        type="search"
        aria-label="Search the printers"
        placeholder="Search the printers"
        .value=${typed(search)}
        @input=${(event: Event) => downloads.ask({ search: inputOf(event).value })}
      />
    </label>
    <div class="list printers">${found.length ? found.map(entry) : html`<p>No printer matches.</p>`}</div>
    <div class="actions">
      ${button("Not now", close)}
      ${button("Mine is not listed", () => downloads.ask({ unlisted: { printer: FIRMWARES[0].value, size } }))}
    </div>
  `;
}

function unlisted({ downloads, choices }: App, { printer, size }: NonNullable<PrinterQuestion["unlisted"]>) {
  const side = (label: string, i: number) => {
    const set = (length: number) => downloads.ask({ unlisted: { printer, size: size.with(i, length) } });
    return row(label, numberField(label, size[i], positive(set), { unit: "mm", eager: true }));
  };
  const use = () => {
    const [x, y, height] = size;
    const values: Values = { printable_area: [[0, 0], [x, 0], [x, y], [0, y]], printable_height: height }; // prettier-ignore
    const unchanged =
      printer === choices.edits.printer && Object.keys(values).every((key) => same(values[key], choices.sound(key)));
    downloads.answer({ printer, ...(!unchanged && values) });
  };
  return html`
    <p>
      A general profile suits most printers with a rectangular bed and a 0.4 mm nozzle. Check its start code, under
      G-code in the Print panel, against your printer's manual.
    </p>
    ${row(
      "Firmware",
      select("Firmware", printer, FIRMWARES, (printer) => downloads.ask({ unlisted: { printer, size } })),
    )}
    ${SIDES.map(side)}
    <div class="actions">
      ${button("Back", () => downloads.ask({ unlisted: undefined }))}
      ${button("Use this printer", use, { kind: "primary" })}
    </div>
  `;
}
