/** Work of which only the newest request counts. */

import { pause } from "../waiting";

export class Latest {
  #controller: AbortController | null = null;

  get busy(): boolean {
    return this.#controller !== null;
  }

  abort(): void {
    this.#controller?.abort();
    this.#controller = null;
  }

  /**
   * Aborts what is under way, waits `delay` ms, and runs `work`. Then exactly one of `done` and `failed` is called,
   * unless this run was aborted in its turn: so a stale result can never be stored.
   */
  async run<T>(
    delay: number,
    work: (signal: AbortSignal) => Promise<T>,
    done: (value: T) => void,
    failed: (error: unknown) => void,
  ): Promise<void> {
    this.abort();
    const { signal } = (this.#controller = new AbortController());
    let finish: () => void;
    try {
      await (delay > 0 ? pause(delay) : null);
      signal.throwIfAborted();
      const value = await work(signal);
      finish = () => done(value);
    } catch (error) {
      finish = () => failed(error);
    }
    if (signal.aborted) return;
    this.#controller = null;
    finish();
  }
}
