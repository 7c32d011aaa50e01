/** Saving straight to a folder or an SD card, where the browser can. */

import { distinct } from "./files";
import { Refusal } from "./problem";

export interface NamedFile {
  name: string;
  content: Blob;
}

export type Folder = FileSystemDirectoryHandle & { keys(): AsyncIterable<string> };

const browser = globalThis as { showDirectoryPicker?: (options: object) => Promise<Folder> };

export const canPickFolder = (): boolean => browser.showDirectoryPicker !== undefined;

/** Call it straight from a click. Null if the user backs out. */
export function pickFolder(): Promise<Folder | null> {
  return browser.showDirectoryPicker!({ id: "gcode", mode: "readwrite" }).catch((error: Error) => {
    if (error.name === "AbortError") return null;
    throw new Refusal("usage", "The browser does not let this page write to a folder. Save a zip instead.");
  });
}

/** No file that is there is written over: a namesake gets a number. */
export async function saveInto(folder: Folder, files: NamedFile[]): Promise<void> {
  const taken = new Set<string>();
  for await (const name of folder.keys()) taken.add(name.toLowerCase());
  for (const [done, file] of files.entries()) {
    const name = distinct(file.name, taken);
    try {
      const handle = await folder.getFileHandle(name, { create: true });
      await file.content.stream().pipeTo(await handle.createWritable());
    } catch {
      // A printer would list what was begun.
      await folder.removeEntry(name).catch(() => {});
      throw new Refusal(
        "usage",
        `${name} could not be written: is the card full or locked? ${done} of ${files.length} files were saved.`,
      );
    }
  }
}
