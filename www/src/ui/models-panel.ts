/** The list of models, and placing the selected one. */

import type { Vec2 } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { Viewport } from "../draw/viewport";
import type { App } from "../state/app";
import { pickFiles } from "../state/files";
import type { Item } from "../state/plate";
import { determinant, IDENTITY, rotation, scaling, sizeOf, uniformScaling, vec3 } from "../state/space";
import { dimensions, rounded } from "./format";
import { button, numberField, row, toggle, type Content } from "./widgets";

const AXES = ["X", "Y", "Z"];

export function modelsPanel(app: App, viewport: Viewport): Content {
  const { plate, view } = app;
  const item = plate.selected;
  const entry = (one: Item) =>
    html`<button aria-pressed=${one === item} @click=${() => plate.select(one)}>
      <span>${one.model.name}</span><small>${dimensions(sizeOf(plate.box(one)))}</small>
    </button>`;
  const add = () => pickFiles((files) => plate.openFiles(files, true), true);
  const list = html`<section>
    ${item ? html`<div class="list">${plate.items.map(entry)}</div>` : html`<p>There is nothing on the plate yet.</p>`}
    <div class="buttons">
      ${button("Add", add, { icon: "add" })}
      ${button("Copy", () => plate.copy(item!), { icon: "copy", disabled: !item })}
      ${button("Delete", () => plate.remove(item!), { icon: "remove", disabled: !item })}
    </div>
  </section>`;
  if (!item) return list;

  const pickFace = () => {
    const pickingFace = !view.pickingFace;
    view.show("plate");
    view.set({ pickingFace });
  };
  return html`${list}
    <section>
      <div class="buttons pairs">
        ${button("Lay on a face", pickFace, { icon: "face", pressed: view.pickingFace, disabled: !view.has3d })}
        ${button("Least support", () => app.attempt((slicer) => plate.orient(slicer, item)), { icon: "orient" })}
        ${button("Arrange", () => plate.arrange(), { icon: "arrange" })}
        ${button("Reset", () => plate.reset(item), { icon: "reset", disabled: !item.transform && !item.position })}
      </div>
      ${view.pickingFace ? button("Use the face in the middle of the view", () => viewport.clickCentre()) : nothing}
    </section>
    ${placing(app, item)}`;
}

function placing({ plate, view }: App, item: Item) {
  const [size, position] = [sizeOf(plate.box(item)), plate.position(item)];
  const percent = 100 * Math.cbrt(Math.abs(determinant(item.transform ?? IDENTITY)));
  const along = (axis: number, value: number, rest: number) => vec3((i) => (i === axis ? value : rest));
  const positive = (set: (value: number) => void) => (value?: number) => value && value > 0 && set(value);
  const resize = (axis: number, length: number) => {
    const factor = length / size[axis];
    plate.transform([item], scaling(along(axis, factor, view.keepProportions ? factor : 1)));
  };
  const move = (axis: number, value = position[axis]) => plate.move(item, position.with(axis, value) as Vec2);
  const turn = (axis: number) => plate.transform([item], rotation(along(axis, 1, 0), (view.turn * Math.PI) / 180));
  const mirror = (axis: number) => plate.transform([item], scaling(along(axis, -1, 1)));
  const rescale = (value: number) => plate.transform([item], uniformScaling(value / percent));
  return html`<section>
    <div class="axes">
      <span>Position</span>
      ${position.map((value, i) => numberField(`Position ${AXES[i]}`, rounded(value), (to) => move(i, to), { unit: AXES[i] }))}
      <small>mm</small>
      <span>Size</span>
      ${size.map((value, i) =>
        numberField(
          `Size ${AXES[i]}`,
          rounded(value),
          positive((to) => resize(i, to)),
          { unit: AXES[i] },
        ),
      )}
      <span>Rotate</span>
      ${AXES.map((name, i) => button(name, () => turn(i), { name: `Rotate about ${name}` }))}
      <span>Mirror</span>
      ${AXES.map((name, i) => button(name, () => mirror(i), { name: `Mirror in ${name}` }))}
    </div>
    ${row(
      "Rotate by",
      numberField("Rotate by", view.turn, (turn = 90) => view.set({ turn }), { unit: "°" }),
    )}
    ${row("Scale", numberField("Scale", rounded(percent), positive(rescale), { unit: "%" }))}
    ${row(
      "Keep proportions",
      toggle("Keep proportions", view.keepProportions, (keepProportions) => view.set({ keepProportions })),
    )}
  </section>`;
}
