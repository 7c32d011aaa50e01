/** The tabs of the plates, and what the plate on show has of its own. */

import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { plateName, type PlateData } from "../state/layout";
import { overrides } from "./overrides";
import { button, fold, inputOf, row, typed, whenShown, type Content } from "./widgets";

export function plateTabs({ project, view }: App): Content {
  const { plates, current } = project;
  if (plates.length < 2) return nothing;
  const tab = (plate: PlateData, i: number) =>
    html`<button aria-pressed=${plate === current} @click=${() => project.show(i)}>
      <span>${plateName(plate, i)}</span>
      <small aria-hidden="true">${plate.items.length}</small>
    </button>`;
  const reveal = (strip: HTMLElement) => {
    const chosen = strip.querySelector<HTMLElement>("[aria-pressed=true]")!;
    strip.scrollLeft = chosen.offsetLeft + (chosen.offsetWidth - strip.clientWidth) / 2;
  };
  return html`<div class="plates" role="group" aria-label="Plates">
    <div class="tabs" ${whenShown(current.id, reveal)}>${plates.map(tab)}</div>
    ${
      view.compact
        ? nothing
        : html`${button("Add a plate", () => project.addPlate(), { icon: "add", kind: "bare" })}
            <span class="gap"></span>
            ${button("Arrange all plates", () => project.arrangeAll(), { icon: "arrange", kind: "bare", disabled: project.empty })}
            ${button("Remove this plate", () => project.removePlate(), { icon: "remove", kind: "bare" })}`
    }
  </div>`;
}

export function platePanel(app: App): Content {
  const { project, view } = app;
  const { current, layout } = project;
  const rename = (event: Event) => project.commit(project.with({ name: inputOf(event).value.trim() || undefined }));
  const content = () => html`
    ${row(
      "Name",
      html`<input
        aria-label="Name of this plate"
        maxlength="60"
        placeholder="Plate ${layout.current + 1}"
        .value=${typed(current.name ?? "")}
        @change=${rename}
      />`,
    )}
    ${overrides(app, {
      holder: "plate",
      of: "of this plate",
      values: current.settings,
      set: (settings, merge) => project.commit(project.with({ settings }), merge),
    })}
    ${project.plates.length > 1 ? nothing : button("Add a plate", () => project.addPlate(), { icon: "add" })}
  `;
  return fold(view, "This plate", Object.keys(current.settings).length, content);
}
