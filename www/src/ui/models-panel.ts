/** The models of the plate on show, and placing the selected one. */

import type { Vec2 } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { Viewport } from "../draw/viewport";
import type { App } from "../state/app";
import { pickFiles } from "../state/files";
import { nameOf, plateName, type Item } from "../state/layout";
import { determinant, IDENTITY, rotation, scaling, sizeOf, uniformScaling, vec3 } from "../state/space";
import { cutPanel } from "./cut-panel";
import { dimensions, rounded } from "./format";
import { icon } from "./icons";
import { objectPanel } from "./object-panel";
import { platePanel } from "./plates";
import { isCustomised } from "./unusual";
import {
  AXES,
  axisFields,
  button,
  numberField,
  positive,
  row,
  select,
  toggle,
  whenShown,
  type Content,
} from "./widgets";

export function modelsPanel(app: App, viewport: Viewport): Content {
  const { plate, view, opener, project, cutter } = app;
  if (cutter.cut) return cutPanel(app, cutter.cut);
  const item = plate.selected;
  const entry = (one: Item) =>
    html`<button aria-pressed=${one === item} @click=${() => plate.select(one)}>
      <span>${nameOf(one)}</span>${isCustomised(one) ? icon("sliders") : nothing}
      <small>${dimensions(sizeOf(plate.box(one)))}</small>
    </button>`;
  const reveal = (list: HTMLElement) => {
    const chosen = list.querySelector<HTMLElement>("[aria-pressed=true]")!;
    const least = chosen.offsetTop + chosen.offsetHeight - list.clientHeight;
    list.scrollTop = Math.max(least, Math.min(list.scrollTop, chosen.offsetTop));
  };
  const add = () => pickFiles((files) => opener.openFiles(files, "add"), true);
  const list = html`<section>
    ${
      item
        ? html`<div class="list" ${whenShown(item.id, reveal)}>${plate.items.map(entry)}</div>`
        : html`<p>There is nothing on the plate yet.</p>`
    }
    <div class="buttons">
      ${button("Add", add, { icon: "add" })}
      ${button("Copy", () => plate.copy(item!), { icon: "copy", disabled: !item })}
      ${button("Delete", () => plate.remove(item!), { icon: "remove", disabled: !item })}
    </div>
  </section>`;
  if (!item)
    return project.plates.length > 1
      ? html`${list}
          <section class="all">${platePanel(app)}</section>`
      : list;

  const pickFace = () => {
    const pickingFace = !view.pickingFace;
    view.show("plate");
    view.set({ pickingFace });
  };
  const untouched = !item.transform && !item.position && !item.sink;
  return html`${list}
    <section>
      <div class="buttons pairs">
        ${button("Lay on a face", pickFace, { icon: "face", pressed: view.pickingFace, disabled: !view.has3d })}
        ${button("Least support", () => app.attempt((slicer) => plate.orient(slicer, item)), { icon: "orient" })}
      </div>
      ${view.pickingFace ? button("Use the face in the middle of the view", () => viewport.clickCentre()) : nothing}
      <div class="buttons tight">
        ${button("Arrange", () => project.arrange(), { icon: "arrange" })}
        ${button("Split", () => plate.split(item), { icon: "split", name: "Split into parts" })}
        ${button("Cut", () => cutter.begin(item), { icon: "cut" })}
        ${button("Reset", () => plate.reset(item), { icon: "reset", disabled: untouched })}
      </div>
    </section>
    <section class="all">${objectPanel(app, item)} ${platePanel(app)}</section>
    ${placing(app, item)}`;
}

function placing({ plate, view, project }: App, item: Item) {
  const [size, position] = [sizeOf(plate.box(item)), plate.position(item)];
  const percent = 100 * Math.cbrt(Math.abs(determinant(item.transform ?? IDENTITY)));
  const along = (axis: number, value: number, rest: number) => vec3((i) => (i === axis ? value : rest));
  const resize = (axis: number, length: number) => {
    const factor = length / size[axis];
    plate.transform([item], scaling(along(axis, factor, view.keepProportions ? factor : 1)));
  };
  const move = (axis: number) => (to?: number) => plate.move(item, position.with(axis, to ?? position[axis]) as Vec2);
  const turn = (axis: number) => plate.transform([item], rotation(along(axis, 1, 0), (view.turn * Math.PI) / 180));
  const mirror = (axis: number) => plate.transform([item], scaling(along(axis, -1, 1)));
  const rescale = (value: number) => plate.transform([item], uniformScaling(value / percent));
  const sink = (depth?: number) => plate.edit([item], () => ({ sink: depth || undefined }));
  const plates = [...project.plates.map(plateName), "A new plate"].map((label, i) => ({ value: String(i), label }));
  return html`<section>
    <div class="axes">
      <span>Position</span>
      ${axisFields("Position", position, move)}
      <small>mm</small>
      <span>Size</span>
      ${axisFields("Size", size, (axis) => positive((to) => resize(axis, to)))}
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
    ${row("Sink into the bed", numberField("Sink into the bed", rounded(item.sink ?? 0), sink, { unit: "mm" }))}
    ${row(
      "On plate",
      select("On plate", String(project.layout.current), plates, (index) => project.moveTo(item, Number(index))),
    )}
  </section>`;
}
