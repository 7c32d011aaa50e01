/** What can be done to the selected models: in the Models panel, and in the context menu. */

import { html, nothing } from "lit/html.js";
import type { Viewport } from "../draw/viewport";
import type { App } from "../state/app";
import { pickFiles } from "../state/files";
import { nameOf } from "../state/layout";
import { centreOf, flatBox } from "../state/space";
import { close, dialog } from "./dialogs";
import { icon } from "./icons";
import { button, inputOf, row, whenShown, type ButtonOptions, type Content } from "./widgets";

/** The most models that one request for copies may add. */
const MOST_COPIES = 200;
/** The menu keeps this far inside the stage, in pixels. */
const MENU_MARGIN = 6;

interface Action extends ButtonOptions {
  label: string;
  run: () => unknown;
}

type Name =
  | "add"
  | "all"
  | "arrange"
  | "copy"
  | "copies"
  | "remove"
  | "face"
  | "orient"
  | "centre"
  | "split"
  | "cut"
  | "reset"
  | "away";

export function actions(app: App): Record<Name, Action> {
  const { plate, view, opener, project, cutter, choices } = app;
  const { selection } = plate;
  const [disabled, notOne] = [!selection.length, selection.length !== 1];
  const onPlate = (change: Partial<App["view"]> = {}) => {
    view.show("plate");
    view.set({ panel: "models", ...change });
  };
  const cut = () => {
    onPlate();
    cutter.begin(selection[0]);
  };
  const centre = () => {
    const [x, y] = centreOf(flatBox(choices.bed));
    plate.move(selection, [x, y]);
  };
  const untouched = selection.every((item) => !item.transform && !item.position && !item.sink);
  const { pickingFace } = view;
  return {
    add: { label: "Add", icon: "add", run: () => pickFiles((files) => opener.openFiles(files, "add"), true) },
    all: { label: "Select all", icon: "select", kind: "quiet", run: () => plate.select(...plate.items) },
    arrange: { label: "Arrange", icon: "arrange", run: () => project.arrange() },
    copy: { label: "Copy", icon: "copy", disabled, run: () => plate.copy(selection) },
    copies: { label: "Copies…", icon: "copies", disabled, run: () => view.set({ copying: true }) },
    remove: { label: "Delete", icon: "remove", disabled, run: () => plate.remove(selection) },
    face: {
      label: "Lay on a face",
      icon: "face",
      pressed: pickingFace,
      disabled: !view.has3d,
      run: () => onPlate({ pickingFace: !pickingFace }),
    },
    orient: {
      label: "Least support",
      icon: "orient",
      run: () => app.attempt((slicer) => plate.orient(slicer, selection)),
    },
    centre: { label: "Centre on the bed", icon: "centre", run: centre },
    split: {
      label: "Split",
      name: "Split into parts",
      icon: "split",
      disabled: notOne,
      run: () => plate.split(selection[0]),
    },
    cut: { label: "Cut", icon: "cut", disabled: notOne, run: cut },
    reset: { label: "Reset", icon: "reset", disabled: untouched, run: () => plate.reset(selection) },
    away: {
      label: "Send to a new plate",
      icon: "next",
      disabled: selection.length === plate.items.length,
      run: () => project.moveTo(selection, project.plates.length),
    },
  };
}

const FOR_MODELS: Name[] = ["copy", "copies", "face", "orient", "centre", "split", "cut", "reset", "away", "remove"];
const FOR_THE_PLATE: Name[] = ["add", "all", "arrange"];

const titleOf = ({ plate: { selection } }: App) =>
  selection.length === 1 ? nameOf(selection[0]) : `${selection.length} models`;

export function contextMenu(app: App, viewport: Viewport): Content {
  const { view } = app;
  const { menu } = view;
  if (!menu) return nothing;
  const all = actions(app);
  const listed = (menu.forModels ? FOR_MODELS : FOR_THE_PLATE)
    .map((name) => all[name])
    .filter(({ disabled }) => !disabled);
  if (!menu.forModels) listed.push({ label: "Fit the view", icon: "fit", run: () => viewport.home() });
  // It closes when it loses the focus.
  const leave = () => viewport.canvas.focus({ preventScroll: true });
  const entry = ({ label, name, icon: shape, run }: Action) => {
    const choose = () => {
      leave();
      run();
    };
    return html`<button role="menuitem" class="quiet" tabindex="-1" @click=${choose}>
      ${shape && icon(shape)}${name ?? label}
    </button>`;
  };
  const place = (box: HTMLElement) => {
    const stage = box.parentElement!;
    const room = [stage.clientWidth - box.offsetWidth, stage.clientHeight - box.offsetHeight];
    [box.style.left, box.style.top] = menu.at.map(
      (at, i) => `${Math.max(MENU_MARGIN, Math.min(at, room[i] - MENU_MARGIN))}px`,
    );
    box.querySelector("button")!.focus({ preventScroll: true });
  };
  const keys = (event: KeyboardEvent) => {
    const entries = [...(event.currentTarget as Element).querySelectorAll("button")];
    const at = entries.indexOf(event.target as HTMLButtonElement);
    const to = { ArrowDown: (at + 1) % entries.length, ArrowUp: at - 1, Home: 0, End: -1 }[event.key];
    if (to !== undefined) entries.at(to)!.focus();
    else if (event.key === "Escape" || event.key === "Tab") leave();
    else return;
    event.preventDefault();
  };
  const blurred = ({ currentTarget, relatedTarget }: FocusEvent) =>
    (currentTarget as Node).contains(relatedTarget as Node | null) || view.set({ menu: null });
  // Safari gives a pressed button no focus, so a press would close the menu before it became a click.
  const keepFocus = (event: Event) => event.preventDefault();
  const title = menu.forModels ? titleOf(app) : "The plate";
  return html`<div
    class="float menu context"
    role="menu"
    aria-label=${title}
    @keydown=${keys}
    @focusout=${blurred}
    @mousedown=${keepFocus}
    @contextmenu=${keepFocus}
    ${whenShown(menu, place)}
  >
    <small aria-hidden="true">${title}</small>${listed.map(entry)}
  </div>`;
}

export function copiesDialog(app: App): Content {
  const { view, plate } = app;
  if (!view.copying || !plate.selection.length) return nothing;
  const most = Math.max(1, Math.floor(MOST_COPIES / plate.selection.length));
  const submit = (event: Event) => {
    event.preventDefault();
    close(event);
    plate.copy(plate.selection, (event.target as Element).querySelector("input")!.valueAsNumber);
  };
  const count = html`<input
    type="number"
    required
    min="1"
    max=${most}
    value="1"
    @focus=${(event: Event) => inputOf(event).select()}
  />`;
  return dialog(
    `Copies of ${titleOf(app)}`,
    () => view.set({ copying: false }),
    html`<form class="folded" @submit=${submit}>
      ${row("How many more", count)}
      <small>Those that have no room go on new plates.</small>
      <div class="actions">${button("Cancel", close)}<button class="primary">Add copies</button></div>
    </form>`,
  );
}
