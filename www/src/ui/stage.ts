/** The canvas, and the controls that float over it. */

import { html, nothing } from "lit/html.js";
import { INK } from "../draw/palette";
import type { Viewport } from "../draw/viewport";
import { fenceFor } from "../draw/scene";
import type { App } from "../state/app";
import { pickFiles } from "../state/files";
import { moveCount } from "../state/moves";
import { sampleFile, SAMPLES } from "../state/samples";
import type { ViewName } from "../state/view";
import { contextMenu, copiesDialog } from "./actions";
import { codePane } from "./code-pane";
import { handles } from "./handles";
import { icon } from "./icons";
import { layerSlider } from "./layer-slider";
import { legend, swatch } from "./legend";
import { mouldKey } from "./mould-panel";
import { picture } from "./pictures";
import { button, slider, type Content } from "./widgets";

const VIEW_LABELS: Record<ViewName, string> = {
  plate: "Plate",
  preview: "Preview",
  layer: "Layer",
  explain: "Explain",
};

export function stage(app: App, viewport: Viewport): Content {
  const { view } = app;
  const layered = view.name !== "plate" && view.layers.length > 0;
  const previews = layered && view.name !== "explain";
  const listCode = () => view.set({ listsCode: !view.listsCode });
  viewport.canvas.ariaLabel =
    `${layered ? `Toolpaths at layer ${view.top + 1}` : "The plate"}. ` +
    `Arrow keys ${view.flat ? "pan" : "turn the view, or pan with Shift"}; plus and minus zoom; 0 fits.`;
  return html`<div class="stage ${view.pickingFace ? "picking" : ""}">
    ${viewport.canvas} ${handles(app, viewport)}
    ${
      view.filled
        ? html`${viewSwitch(app)} ${layered ? [layerSlider(app), moveSlider(app)] : nothing}
            ${previews ? legend(app, viewport.legendOpen) : nothing}
            ${previews && view.listsCode ? codePane(app) : nothing} ${view.name === "plate" ? hint(app) : nothing}
            <div class="float corner">
              ${previews ? button("List the G-code", listCode, { icon: "code", kind: "bare", pressed: view.listsCode }) : nothing}
              ${button("Fit the view", () => viewport.home(), { icon: "fit", kind: "bare" })}
            </div>`
        : app.project.empty
          ? welcome(app)
          : emptyPlate(app)
    }
    ${contextMenu(app, viewport)} ${copiesDialog(app)}
  </div>`;
}

function viewSwitch({ view, viewer }: App) {
  const offered = (name: ViewName) =>
    ({ plate: view.has3d && !viewer.shown, preview: view.has3d, layer: true, explain: !view.compact && !viewer.shown })[
      name
    ];
  const choose = (name: ViewName) => {
    view.show(name);
    if (name === "plate" ? view.panel === "print" : view.panel === "models") {
      view.set({ panel: name === "plate" ? "models" : "print" });
    }
  };
  return html`<div class="float views segments" role="group" aria-label="View">
    ${(Object.keys(VIEW_LABELS) as ViewName[])
      .filter(offered)
      .map((name) => button(VIEW_LABELS[name], () => choose(name), { pressed: name === view.name }))}
  </div>`;
}

function moveSlider({ view, explainer }: App) {
  if (!view.layer || (view.name === "explain" && explainer.step !== "order" && explainer.step !== "gcode")) {
    return nothing;
  }
  const count = moveCount(view.layer.moves);
  const set = (value: number) => view.setMoves(value < count ? value : null);
  return html`<label class="float moves">
    <small>Moves</small>${slider("Moves", view.moves, set, { min: 1, max: count })}
    <small class="count">${view.moves} / ${count}</small>
  </label>`;
}

function hint(app: App) {
  const { view, tools, plate } = app;
  // Only meshes have their overhangs tinted.
  const [hangs, strays] = [
    plate.items.some(({ model }) => model.info.triangles),
    plate.items.some((item) => fenceFor(app, item)),
  ];
  if (!view.pickingFace && !tools.mould && !hangs && !strays) return nothing;
  const key = (colour: string, label: string) => html`<span>${swatch(colour)}${label}</span>`;
  return html`<div class="float hint">
    ${
      view.pickingFace
        ? "Click the face that should lie on the bed."
        : tools.mould
          ? mouldKey(tools.mould)
          : [hangs ? key(INK.overhang, "Overhang") : nothing, strays ? key(INK.outside, "Out of reach") : nothing]
    }
  </div>`;
}

function emptyPlate({ opener, view }: App) {
  const add = () => pickFiles((files) => opener.openFiles(files, "add"), true);
  return html`<div class="welcome">
    <div class="card">
      <div class="target">
        ${icon("cube")}
        <h2>This plate is empty</h2>
        ${
          view.compact
            ? nothing
            : html`<p>Drop models here, or send one from another plate with “On plate” under Models.</p>
                ${button("Add models", add, { kind: "primary" })}`
        }
      </div>
    </div>
  </div>`;
}

function welcome(app: App) {
  const { opener, view } = app;
  if (view.compact) return nothing;
  return html`<div class="welcome">
    <div class="card">
      <div class="target">
        ${icon("cube")}
        <h2>Drop a model here</h2>
        <p>
          STL, 3MF, OBJ, a zip of them, or STEP. It is sliced on this device and never uploaded. G-code opens too, to be
          looked at.
        </p>
        ${button("Choose a file", () => pickFiles((files) => opener.openFiles(files), true), { kind: "primary" })}
      </div>
      <p>Or try a sample</p>
      <div class="tiles">
        ${SAMPLES.map(
          (sample) =>
            html`<button class="tile" @click=${() => opener.openFiles([sampleFile(sample)])}>
              ${view.has3d ? picture(sample, sample.make) : icon("cube")}<span>${sample.name}</span>
            </button>`,
        )}
        ${button("Fractals", () => view.set({ panel: "create" }), { icon: "fractal", kind: "tile" })}
      </div>
    </div>
  </div>`;
}
