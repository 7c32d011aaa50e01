/** The slider of layers, with the places where the printer stops. */

import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { heightsOf } from "../state/moves";
import { addStop, STOP_KINDS, STOP_SETTINGS, stopsOf, type Stop } from "../state/stops";
import { rounded, STOP_LABELS, stopText } from "./format";
import { icon } from "./icons";
import { button, inputOf, slider, whenShown, type Content } from "./widgets";

export function layerSlider(app: App): Content {
  const { view, viewer } = app;
  const count = view.layers.length;
  const height = view.layer ? `${rounded(heightsOf(view.layer)[1])} mm` : "…";
  const bottom = view.flat ? 0 : view.bottom;
  const share = (index: number) => index / Math.max(1, count - 1);
  const mark = (stop: Stop) => {
    const { layer = count, remove } = stop;
    if (layer >= count) return nothing;
    const z = view.layers[layer]?.z;
    const removable = remove && !view.compact;
    return html`<div class="stop" .style=${`--at: ${share(layer)}`}>
      ${removable ? button(`Remove the stop at layer ${layer + 1}`, remove, { icon: "close", kind: "bare" }) : nothing}
      <button class="quiet" title=${stopText(stop)} @click=${() => view.setTop(layer)}>
        ${icon(stop.kind)}<span class="unseen">${STOP_LABELS[stop.kind]} at</span> ${z ? `${rounded(z)} mm` : "…"}
      </button>
    </div>`;
  };
  return html`<div class="float layers">
    <b>${view.top + 1}</b><small>${height}</small>
    <div class="track" .style=${`--low: ${share(bottom)}; --high: ${share(view.top)}`}>
      ${slider("Layer", view.top + 1, (value) => view.setTop(value - 1), {
        min: 1,
        max: count,
        text: `${view.top + 1} of ${count}, at ${height}`,
      })}
      ${view.flat ? nothing : slider("Lowest shown", bottom + 1, (n) => view.setBottom(n - 1), { min: 1, max: count })}
      <div class="stops">
        ${(viewer.shown ? [] : stopsOf(app)).flatMap((stop) => [stop.layer, ...(stop.repeats ?? [])].map((layer) => mark({ ...stop, layer })))}
      </div>
    </div>
    <small>${bottom + 1}</small>
    ${view.compact || viewer.shown ? nothing : adder(app)}
  </div>`;
}

function adder(app: App) {
  const { view, choices, plate } = app;
  // Each object would start in the colour that the last one ended in.
  const inTurn = choices.sound("print_sequence") === "by object" && plate.items.length > 1;
  const kinds = STOP_KINDS.filter(
    (kind) => !choices.locked(STOP_SETTINGS[kind]) && !(inTurn && kind === "filament_change"),
  );
  if (!kinds.length) return nothing;
  const close = (event: Event) => {
    inputOf(event).closest(".adder")!.querySelector("button")!.focus();
    view.set({ addingStop: false });
  };
  const choice = (kind: Stop["kind"]) => {
    const add = (event: Event) => {
      addStop(app, kind);
      close(event);
    };
    return button(`${STOP_LABELS[kind]} before layer ${view.top + 1}`, add, { icon: kind, kind: "quiet" });
  };
  const focusFirst = (menu: HTMLElement) => menu.querySelector("button")?.focus();
  return html`<div class="adder" @keydown=${(event: KeyboardEvent) => event.key === "Escape" && close(event)}>
    ${button("Add a pause or a filament change", () => view.set({ addingStop: !view.addingStop }), {
      icon: "add",
      kind: "bare",
      pressed: view.addingStop,
      // Before the first layer, the printer has not begun.
      disabled: !view.layer || view.top === 0,
    })}
    ${view.addingStop ? html`<div class="float menu" ${whenShown(null, focusFirst)}>${kinds.map(choice)}</div>` : nothing}
  </div>`;
}
