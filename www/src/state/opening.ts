/**
 * Reading what is opened together: models, descriptions with the meshes that they name, and settings files.
 *
 * The slicer takes looser JSON than `JSON.parse` does. A description in that form opens, but has no design to edit.
 */

import type {
  Bytes,
  LoadOptions,
  Model,
  OpenedProject,
  Settings,
  Slicer,
  SolidDescription,
  Source,
  Triangles,
} from "isoslice";
import type { Made } from "./calibrator";
import type { Design } from "./designer";
import { snapshot } from "./files";
import { isObject, parseObject } from "./json";
import { modelsOf } from "./layout";
import { asProblem, Refusal, type Problem } from "./problem";

/** A bigger file, in bytes, goes to the slicer unread, so that a mesh is never decoded on the main thread. */
const MAX_TEXT = 1 << 20;

/** This many files are a class's. A few are more likely the parts of one thing, and open all or none. */
export const CLASS_SIZE = 10;

export interface Opening {
  source: Source;
  name: string;
  design?: Design;
  calibration?: Made;
}

/** How to get a model again: it is this one among those of a file. */
export interface Origin {
  /** `piece` marks a file that the page made, for a model that came from none. */
  file: { source: Source; name: string; files?: Record<string, Bytes>; piece?: boolean; calibration?: Made };
  index: number;
}

export const origins = new WeakMap<Model, Origin>();

/** The models that a file gave. Their origins are noted. */
export function modelsIn(projects: OpenedProject[], file: Origin["file"]): Model[] {
  const models = projects.flatMap(({ plates }) => plates.flatMap(({ objects }) => objects.flatMap(modelsOf)));
  for (const [index, model] of models.entries()) origins.set(model, { file, index });
  return models;
}

/** What was opened that is no model. */
export interface Extras {
  /** The contents of our own settings files. */
  settings: Settings[];
  /** Other slicers' profiles and sliced files. */
  profiles: File[];
  /** Why some of a class's files were left out. One pupil's must not hold up the rest. */
  refused: Problem[];
}

/** Archives that hold settings. Any other that cannot be read is spoken of as a model. */
const SETTINGS_ARCHIVE = /\.(orca_\w+|bbs\w+|curaprofile|gcode\.3mf)$/i;

/** Whether a file is another slicer's settings, whole or not. */
async function isProfile(slicer: Slicer, file: File): Promise<boolean> {
  const isArchive = (await file.slice(0, 2).text()) === "PK";
  return slicer.readProfile(file).then(
    (profile) => profile !== null && !(isArchive && /(?<!\.gcode)\.3mf$/i.test(file.name)),
    () => !isArchive || SETTINGS_ARCHIVE.test(file.name),
  );
}

/** `take` gets each project as it comes, and must free it even if a later one fails. */
export async function readAll(
  slicer: Slicer,
  openings: Opening[],
  signal: AbortSignal,
  take: (project: OpenedProject, design?: Design) => void,
): Promise<Extras> {
  const hold = async ({ source, ...opening }: Opening) => {
    const held = source instanceof File ? new File([await snapshot(source)], source.name) : source;
    return { ...opening, source: held, ...(await peek(held)) };
  };
  const all = await Promise.all(openings.map(hold));
  // A description may name the meshes that are opened with it. Those are its parts, not models of their own.
  const isPart = (name: string) => all.some(({ text, describes }) => describes && text.includes(JSON.stringify(name)));
  const files = Object.fromEntries(
    all.flatMap(({ source, name, json }) => (source instanceof Blob && !json && isPart(name) ? [[name, source]] : [])),
  );
  const { settings, profiles, refused }: Extras = { settings: [], profiles: [], refused: [] };
  for (const { source, name, design, calibration, text, json, describes } of all) {
    if (Object.hasOwn(files, name)) continue;
    try {
      if (source instanceof File && json && !("solid" in json)) {
        if (await isProfile(slicer, source)) profiles.push(source);
        else settings.push(await slicer.readSettings(source));
        continue;
      }
      const own = design ?? (json ? { description: json as SolidDescription, files } : undefined);
      const file = { source, name, files: describes ? files : undefined, calibration };
      const projects = await slicer.open(source, { name, signal, files: file.files });
      modelsIn(projects, file);
      for (const project of projects) take(project, own);
    } catch (error) {
      signal.throwIfAborted();
      if (source instanceof File && !json && (await isProfile(slicer, source).catch(() => false))) {
        profiles.push(source);
        continue;
      }
      // What is no model may still be settings, in JSON that only the slicer reads.
      const loose = source instanceof File && text && !json && (await slicer.readSettings(source).catch(() => null));
      const { code, message } = asProblem(error);
      if (loose) settings.push(loose);
      // Of several files, the user must be told which.
      else refused.push(source instanceof Blob ? new Refusal(code, `${name}: ${message}`) : asProblem(error));
      if (refused.length && (all.length < CLASS_SIZE || refused.length === all.length)) throw refused[0];
    }
  }
  return { settings, profiles, refused };
}

/** A small source's text, the object in it if it is strict JSON, and whether it looks like a description. */
async function peek(source: Source) {
  let text = typeof source === "string" ? source : "";
  if (source instanceof Blob && source.size < MAX_TEXT) {
    // If the file cannot be read, the slicer says so.
    const bytes = new Uint8Array(await source.arrayBuffer().catch(() => new ArrayBuffer(0)));
    text = new TextDecoder(bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8").decode(bytes);
  }
  const json = isObject(source) ? source : parseObject(text);
  if (json) text = JSON.stringify(json);
  return { text, json, describes: text.includes('"solid"') };
}

/** The surface of a model that is wanted only for drawing. */
export async function surfaceOf(slicer: Slicer, source: Source, options?: LoadOptions): Promise<Triangles> {
  const [model] = await slicer.load(source, options);
  return slicer.triangles(model, options).finally(() => slicer.release(model));
}
