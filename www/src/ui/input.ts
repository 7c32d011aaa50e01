/** What applies anywhere in the app: dropped files, and shortcuts. */

import type { App } from "../state/app";

export function listenEverywhere(app: App, root: Document | ShadowRoot, signal: AbortSignal): void {
  const { view, plate, opener, history, cutter, volumes } = app;
  const target = root instanceof Document ? window : root.host;
  const on = <Name extends keyof HTMLElementEventMap>(name: Name, act: (event: HTMLElementEventMap[Name]) => void) =>
    target.addEventListener(name, act as EventListener, { signal });
  const source = (event: Event) => event.composedPath().find((node) => node instanceof Element);
  const hasFiles = (event: DragEvent) => !view.compact && event.dataTransfer?.types.includes("Files");

  // Leaving is not reported reliably, but a drag that is still over the app is, several times a second.
  let dragOver: ReturnType<typeof setTimeout>;
  on("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    if (!view.dragging) view.set({ dragging: true });
    clearTimeout(dragOver);
    dragOver = setTimeout(() => view.set({ dragging: false }), 600);
  });
  on("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    // A plate that was added, and is still empty, is waiting for these.
    const adds = source(event)?.closest(".adds") ?? (!plate.items.length && !app.project.empty);
    opener.openFiles([...event.dataTransfer!.files], adds ? "add" : "everything");
    view.set({ dragging: false });
  });

  // A field shows its true value again once the user has left it.
  root.addEventListener("focusout", () => setTimeout(() => app.changed()), { signal });

  on("keydown", (event) => {
    const element = source(event);
    // To a page round the element, what is typed in a field would look like its own shortcuts.
    const types = element?.matches("input, textarea, select") && event.key.length === 1;
    if (types && !event.ctrlKey && !event.metaKey) event.stopPropagation();
    if (
      element?.closest("textarea, select, dialog, [role=menu], input:not([type=range], [type=checkbox], [type=radio])")
    )
      return;
    const { selected, selection } = plate;
    const command = event.ctrlKey || event.metaKey;
    const onCanvas = element === root.querySelector("canvas");
    // On a Mac's keyboard, the key that says "delete" is Backspace.
    const key = onCanvas && event.key === "Backspace" ? "delete" : event.key.toLowerCase();
    // A compact view has no control that would bring a model back.
    const edits = !view.compact && !app.viewer.shown;
    const arranges = edits && view.name === "plate" && selected;
    if (edits && command && key === "z" && !event.shiftKey) history.undo();
    else if (edits && command && (key === "y" || key === "z")) history.redo();
    else if (key === "escape" && view.pickingFace) view.set({ pickingFace: false });
    else if (key === "escape" && cutter.cut) cutter.close();
    else if (key === "escape" && selection.length > 1) plate.select(selected!);
    else if (arranges && command && key === "a") plate.select(...plate.items);
    else if (arranges && key === "delete" && volumes.chosen) volumes.remove(volumes.index);
    else if (arranges && key === "delete") plate.remove(selection);
    else if (onCanvas && !command && key === "pageup") view.setTop(view.top + 1);
    else if (onCanvas && !command && key === "pagedown") view.setTop(view.top - 1);
    else return;
    event.preventDefault();
  });
}
