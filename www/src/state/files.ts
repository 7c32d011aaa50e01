/** Files to and from the user's device. */

/** How long a browser is given to start saving a file before its address is withdrawn, in ms. */
const SAVE_GRACE = 60_000;

/** A model's name without its extension, and without what a file system or a printer's menu would choke on. */
export function stem(name: string): string {
  const plain = name.replace(/\.\w{1,5}$/, "").replace(/[\p{C}<>:"/\\|?*]+/gu, "_");
  return plain.trim().slice(0, 100) || "model";
}

export function saveFile(content: Blob, name: string): void {
  // With any other type, some browsers add an extension of their own, which a printer would not list.
  const href = URL.createObjectURL(content.slice(0, content.size, "application/octet-stream"));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), SAVE_GRACE);
}

export function saveJson(value: unknown, name: string): void {
  saveFile(new Blob([JSON.stringify(value, null, 2), "\n"]), name);
}

/** Opens the browser's file chooser. `use` is not called if the user backs out. */
export function pickFiles(use: (files: File[]) => unknown, multiple = false): void {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple });
  input.onchange = () => input.files?.length && use([...input.files]);
  input.click();
}

/** A copy of a file's bytes. The file itself can no longer be read once it has changed on the disk. */
export const snapshot = (file: Blob): Promise<Blob> => new Response(file.stream()).blob().catch(() => file);

/** A name that is not `taken`, and then is. Case does not count, as on an SD card. */
export function distinct(wanted: string, taken: Set<string>): string {
  let name = wanted;
  for (let number = 2; taken.has(name.toLowerCase()); number++) {
    name = wanted.replace(/(\.gcode\.3mf|\.\w{1,6})?$/, (ending) => `-${number}${ending}`);
  }
  taken.add(name.toLowerCase());
  return name;
}
