/** A hash of the site's files, filled in by the build. */
declare const BUILD: string;

/** The worker's source and the gzipped core in base64, as `core.js` leaves them. */
// eslint-disable-next-line no-var
declare var isosliceCore: { worker: string; wasm: string } | undefined;

/** The same for the STEP reader, as `occt-import-js.wrapped.js` leaves it. */
// eslint-disable-next-line no-var
declare var isosliceStepReader: { script: string; wasm: string } | undefined;

/** Where `embed.js` leaves its entry point for `iso-slicer.js`. */
// eslint-disable-next-line no-var
declare var isosliceMount: import("./element/element").Mount | undefined;

declare module "*.css" {
  const text: string;
  export default text;
}
