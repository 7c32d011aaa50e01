/** The public face of the `<iso-slicer>` element. */

import type { Model, Progress, Settings, SliceResult, Source } from "isoslice";

export interface IsoSlicerElement extends HTMLElement {
  /** The `settings` attribute as an object. */
  settings: Settings;
  /** The result for the present models and settings. Null from the moment that either changes. */
  readonly result: SliceResult | null;
  /** Replaces the models. Slicing follows by itself. */
  load(source: Source, name?: string): Promise<void>;
  /** Waits for the result for the present models and settings, and starts again after a cancel. */
  slice(): Promise<SliceResult>;
  cancel(): void;
  /** Saves the G-code once it is ready. */
  download(): Promise<void>;
}

/** The `detail` of each event. They all bubble. */
export interface IsoSlicerEvents {
  "iso-load": { models: Model[] };
  "iso-progress": Progress;
  "iso-sliced": SliceResult;
  "iso-error": { code: string; message: string };
}

type Events = { [Name in keyof IsoSlicerEvents]: CustomEvent<IsoSlicerEvents[Name]> };

declare global {
  interface HTMLElementTagNameMap {
    "iso-slicer": IsoSlicerElement;
  }
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  interface HTMLElementEventMap extends Events {}
}
