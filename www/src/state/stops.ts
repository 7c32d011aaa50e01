/**
 * Where the printer stops on the plate on show. A stop is one of the plate's layer events, or a number in one of the
 * two settings that links and settings files can hold.
 */

import type { Layer, LayerEvent } from "isoslice";
import type { App } from "./app";

export const STOP_SETTINGS = { pause: "pause_layers", filament_change: "filament_change_layers" } as const;
export const STOP_KINDS = ["pause", "filament_change"] as const;

/** Heights are kept to this many decimals of a millimetre, as G-code has them. */
const DECIMALS = 3;

export interface Stop {
  kind: LayerEvent["kind"];
  /** An event's. */
  height?: number;
  /** The layer that it comes before, if that is known. */
  layer?: number;
  /** Those that it comes before again, when objects are printed one after another. */
  repeats?: number[];
  /** None if it is locked. */
  remove?: () => void;
}

export function stopsOf({ project, choices, job }: App): Stop[] {
  const { events } = project.current;
  const ofEvents = choices.plate(project.current).events.map((event): Stop => {
    const reaches = (layer?: Layer) => layer !== undefined && layer.z > event.height - 10 ** -DECIMALS;
    const rises = job.layers.flatMap((layer, i) => (reaches(layer) && !reaches(job.layers[i - 1]) ? [i] : []));
    const remove = () => project.commit(project.with({ events: events.filter((other) => other !== event) }));
    return { ...event, layer: rises[0], repeats: job.result ? rises.slice(1) : [], remove };
  });
  const ofSettings = STOP_KINDS.flatMap((kind) => {
    const key = STOP_SETTINGS[kind];
    const numbers = choices.sound(key) as number[];
    return numbers.map((number): Stop => {
      const remove = () => choices.set(key, numbers.filter((other) => other !== number)); // prettier-ignore
      return { kind, layer: number - 1, remove: choices.locked(key) ? undefined : remove };
    });
  });
  return [...ofEvents, ...ofSettings];
}

/** Stops before the chosen layer, in place of any event that is there. */
export function addStop({ project, view }: App, kind: LayerEvent["kind"]): void {
  if (!view.layer) return;
  const height = Number(view.layer.z.toFixed(DECIMALS));
  const events = [...project.current.events.filter((event) => event.height !== height), { kind, height }];
  project.commit(project.with({ events: events.sort((a, b) => a.height - b.height) }));
}
