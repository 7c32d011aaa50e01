/** Choosing the printer, its nozzle and the material. */

import { catalog, type PrinterInfo } from "isoslice";
import { html, nothing } from "lit/html.js";
import { live } from "lit/directives/live.js";
import type { App } from "../state/app";
import { button, inputOf, row, select, type Content } from "./widgets";

const ABOUT = "About this printer";

export function profiles(app: App): Content {
  const { choices } = app;
  const { printer } = choices;
  const materials = catalog.materials
    .filter(({ id }) => printer?.materials.includes(id) ?? true)
    .map(({ id, name }) => ({ value: id, label: name }));
  const material = select("Material", choices.edits.material, materials, (id) => choices.set("material", id), {
    disabled: choices.locked("material"),
  });
  return html`
    ${row("Printer", printerList(app))}
    <div class="duo">${row("Material", material)} ${nozzleList(app)}</div>
    ${about(app)}
  `;
}

function printerList({ choices }: App) {
  const { printers, edits } = choices;
  const option = ({ id, name }: Pick<PrinterInfo, "id" | "name">) =>
    html`<option value=${id} .selected=${live(id === edits.printer)}>${name}</option>`;
  const group = (maker: string) =>
    html`<optgroup label=${maker}>${printers.filter((one) => one.maker === maker).map(option)}</optgroup>`;
  // An id that is not on the list is shown as it is, and never as some other printer.
  return html`<select
    aria-label="Printer"
    ?disabled=${choices.locked("printer")}
    @change=${(event: Event) => choices.set("printer", inputOf(event).value)}
  >
    ${choices.printer ? nothing : option({ id: edits.printer, name: edits.printer })}
    ${[...new Set(printers.map(({ maker }) => maker))].map(group)}
  </select>`;
}

function nozzleList({ choices }: App) {
  const label = (diameter: unknown) => `${String(diameter)} nozzle`;
  const nozzles = catalog.nozzles.map(({ diameter }) => ({ value: label(diameter), label: label(diameter) }));
  const fit = (chosen: string) => choices.fitNozzle(catalog.nozzles.find(({ diameter }) => label(diameter) === chosen));
  return select("Nozzle", label(choices.value("nozzle_diameter")), nozzles, fit, {
    disabled: choices.locked("nozzle_diameter") || choices.locked("printer"),
  });
}

function about({ choices, picker, view }: App) {
  const locked = choices.locked("printer");
  const remove = button("Remove this printer", () => choices.removePrinter(), { icon: "remove" });
  return html`<div class="about">
    <details class="group" .open=${view.openGroups.has(ABOUT)} @toggle=${(event: Event) => view.unfold(ABOUT, event)}>
      <summary>${ABOUT}</summary>
      <p>${choices.printer?.source}</p>
      ${choices.ownPrinter() && !locked ? remove : nothing}
    </details>
    ${locked ? nothing : button("Add your printer", () => picker.open(), { kind: "quiet" })}
  </div>`;
}
