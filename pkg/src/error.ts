import type { ErrorCode, Fix } from "./types.js";

/** Why a call was refused. The message is for the user, and may quote their text: show it as text. */
export class SlicerError extends Error {
  override readonly name = "SlicerError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    /** A change that would remove the cause. */
    readonly fix: Fix | null = null,
  ) {
    super(message);
  }
}
