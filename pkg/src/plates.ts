/** Plates and placements as they are handed to a call, and as a worker gives them back. */

import { SlicerError } from "./error.js";
import { checkKeys } from "./keys.js";
import type { RawContents, RawPlacement } from "./protocol.js";
import type { HeightRange, LayerEvent, Model, OpenedProject, Placement, Plate, Settings, Volume } from "./types.js";

/** The data as it is now, without the keys that are undefined. A call may wait its turn while it changes. */
export function given<T = Settings>(settings: T | undefined): T {
  try {
    return JSON.parse(JSON.stringify(settings ?? {})) as T;
  } catch (cause) {
    throw new SlicerError("usage", `settings must be plain data: ${String(cause)}`);
  }
}

function listOf<T>(items: T[] | undefined, key: string): T[] {
  if (items !== undefined && !Array.isArray(items)) throw new SlicerError("usage", `${key} must be an array`);
  return items ?? [];
}

function fixedVolume(volume: Volume): Volume {
  checkKeys("a volume", volume, ["kind", "shape", "name", "size", "transform", "offset", "settings"]);
  if (!volume?.shape) throw new SlicerError("usage", "a volume is an object with a kind and a shape");
  const { kind, shape, name, size, transform, offset, settings } = volume;
  return {
    kind,
    shape,
    ...(name !== undefined && { name: String(name) }),
    ...(size && { size: [...size] }),
    ...(transform && { transform: [...transform] }),
    ...(offset && { offset: [...offset] }),
    ...(settings && { settings: given(settings) }),
  };
}

function fixedRange(range: HeightRange): HeightRange {
  checkKeys("a range", range, ["from", "to", "settings"]);
  return { from: range.from, to: range.to, settings: given(range.settings) };
}

function fixedEvent(event: LayerEvent): LayerEvent {
  checkKeys("an event", event, ["kind", "height"]);
  return { kind: event.kind, height: event.height };
}

/** A placement as it is now. */
export function fixed(placement: Placement): Placement {
  checkKeys("a placement", placement, [
    "model",
    "name",
    "transform",
    "position",
    "sink",
    "settings",
    "ranges",
    "volumes",
  ]);
  if (!placement?.model)
    throw new SlicerError("usage", "a placement is an object with a loaded model under the key model");
  const { model, name, transform, position, sink, settings, ranges, volumes } = placement;
  return {
    model,
    ...(name !== undefined && { name: String(name) }),
    ...(transform && { transform: [...transform] }),
    ...(position && { position: [...position] }),
    ...(sink !== undefined && { sink }),
    ...(settings && { settings: given(settings) }),
    ...(ranges && { ranges: listOf(ranges, "ranges").map(fixedRange) }),
    ...(volumes && { volumes: listOf(volumes, "volumes").map(fixedVolume) }),
  };
}

export const isPlate = (input: unknown): input is Plate =>
  typeof input === "object" && input !== null && "objects" in input && !("solid" in input);

/** A plate, or its placements alone, as it is now. */
export function fixedPlate(plate: Plate | Placement[]): Plate {
  if (Array.isArray(plate)) return { objects: plate.map(fixed) };
  checkKeys("a plate", plate, ["name", "objects", "events", "settings"]);
  if (!isPlate(plate)) throw new SlicerError("usage", "a plate is an object with its placements under the key objects");
  return {
    name: String(plate.name ?? ""),
    objects: listOf(plate.objects, "objects").map(fixed),
    events: listOf(plate.events, "events").map(fixedEvent),
    settings: given(plate.settings),
  };
}

/** A file's projects, with the models in place of their numbers. */
export function withModels({ projects, first, models }: RawContents): OpenedProject[] {
  const model = (index: number): Model => models[index - first] as Model;
  const placement = (raw: RawPlacement): Placement => ({
    ...raw,
    model: model(raw.model),
    volumes: raw.volumes.map(({ shape, ...rest }) => ({
      ...rest,
      shape: typeof shape === "number" ? model(shape) : shape,
    })),
  });
  return projects.map((project) => ({
    ...project,
    plates: project.plates.map((plate) => ({ ...plate, objects: plate.objects.map(placement) })),
  }));
}
