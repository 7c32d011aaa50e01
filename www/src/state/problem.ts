/** Failures, in the one shape that the page shows. */

import { SlicerError, type Fix, type Notice } from "isoslice";

export interface Problem extends Error {
  code: string;
  fix?: Fix | null;
}

/** A refusal that comes from the page and not from the slicer. */
export class Refusal extends Error implements Problem {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** A warning that comes from the page. */
export const pageNotice = (code: string, message: string): Notice => ({ code, message, layer: null, fix: null });

export function asProblem(error: unknown): Problem {
  if (error instanceof SlicerError || error instanceof Refusal) return error;
  return new Refusal("internal", error instanceof Error ? error.message : String(error));
}
