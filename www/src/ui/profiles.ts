/** Choosing the printer and the material. */

import { catalog } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { button, row, select, type Content } from "./widgets";

const ABOUT = "About this printer";

const named = ({ id, name }: { id: string; name: string }) => ({ value: id, label: name });

export function profiles(app: App): Content {
  const { choices } = app;
  const profile = (label: string, key: "printer" | "material", list: { id: string; name: string }[]) =>
    row(
      label,
      select(label, choices.edits[key], list.map(named), (id) => choices.set(key, id), {
        disabled: choices.locked(key),
      }),
    );
  const { printer } = choices;
  const materials = catalog.materials.filter(({ id }) => printer?.materials.includes(id) ?? true);
  return html`${profile("Printer", "printer", choices.printers)} ${profile("Material", "material", materials)}
  ${about(app)}`;
}

function about({ choices, picker, view }: App) {
  const [own, locked] = [choices.ownPrinter(), choices.locked("printer")];
  return html`<div class="about">
    <details class="group" .open=${view.openGroups.has(ABOUT)} @toggle=${(event: Event) => view.unfold(ABOUT, event)}>
      <summary>${ABOUT}</summary>
      <p>${own?.source} No printer has run its G-code from this slicer: watch the first print.</p>
      ${own && !locked ? button("Remove this printer", () => choices.removePrinter(), { icon: "remove" }) : nothing}
    </details>
    ${locked ? nothing : button("Add your printer", () => picker.open(), { kind: "quiet" })}
  </div>`;
}
