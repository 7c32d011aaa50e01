/** One worker and the calls that wait for it. A worker that dies is replaced, and the waiting calls go on. */

import { SlicerError } from "./error.js";
import type { Platform, Thread } from "./platform.js";
import { buffers, type Calls, type RawLayer, type Reply } from "./protocol.js";

/**
 * A cancelled call gets this long, in ms, to end by itself before its worker is stopped. Most do, and the worker
 * then keeps its models and results.
 */
const GRACE = 750;

export interface CallOptions {
  signal?: AbortSignal | undefined;
  onLayer?: (layer: RawLayer) => void;
}

export class PoolWorker {
  /** The ids of the files that this worker holds. */
  readonly files = new Set<number>();
  /** Calls under way or waiting. */
  load = 0;
  #thread: Thread | undefined;
  #introduced = false;
  #listener: ((reply: Reply | { stopped: unknown }) => void) | undefined;
  #last: Promise<unknown> = Promise.resolve();
  #disposed = false;

  constructor(private readonly platform: Platform) {
    this.#start().hold(false);
  }

  /** Starts the engine before the first call needs it. A worker that `rehearses` also gets the core optimised. */
  prepare(module: WebAssembly.Module, rehearses: boolean): void {
    if (!this.#introduced) this.#thread?.post({ module, rest: this.platform.rest, rehearses }, []);
    this.#introduced = true;
  }

  /** Settles only when the worker is done with the call. Typed arrays among the arguments are given away. */
  call<K extends keyof Calls>(
    method: K,
    args: Parameters<Calls[K]>,
    options: CallOptions = {},
  ): Promise<ReturnType<Calls[K]>> {
    this.load++;
    const result = this.#last.then(() => this.#run(method, args, options)).finally(() => this.load--);
    this.#last = result.catch(() => undefined);
    return result as Promise<ReturnType<Calls[K]>>;
  }

  dispose(): void {
    this.#disposed = true;
    this.#stop(disposedError());
  }

  #start(): Thread {
    let hasAnswered = false;
    const thread: Thread = this.platform.start(
      (reply) => {
        if (thread !== this.#thread) return;
        if ("failure" in reply && reply.failure.code === "crashed") {
          const { message, atStart, lacksRest } = reply.failure;
          this.#stop(lacksRest ? restError(message) : crashError(message, !atStart));
        } else this.#listener?.(reply);
        hasAnswered = true;
      },
      (cause) => thread === this.#thread && this.#stop(crashError(cause, hasAnswered)),
    );
    this.#introduced = false;
    return (this.#thread = thread);
  }

  #stop(reason: unknown): void {
    this.#thread?.stop();
    this.#thread = undefined;
    this.files.clear();
    this.#listener?.({ stopped: reason });
  }

  async #run(method: keyof Calls, args: unknown[], { signal, onLayer }: CallOptions): Promise<unknown> {
    const module = await this.platform.module;
    if (this.#disposed) throw disposedError();
    signal?.throwIfAborted();
    const thread = this.#thread ?? this.#start();
    this.prepare(module, false);

    let timer: ReturnType<typeof setTimeout> | undefined;
    const giveUp = (): unknown => (timer = setTimeout(() => this.#stop(signal?.reason), GRACE));
    signal?.addEventListener("abort", giveUp);
    thread.hold(true);
    try {
      return await new Promise((resolve, reject) => {
        this.#listener = (reply) => {
          if ("layers" in reply) reply.layers.forEach((layer) => onLayer?.(layer));
          else if ("result" in reply) resolve(reply.result);
          else if ("stopped" in reply) reject(reply.stopped as Error);
          else reject(new SlicerError(reply.failure.code, reply.failure.message, reply.failure.fix));
        };
        try {
          thread.post({ method, args }, buffers(args, 3));
        } catch (cause) {
          reject(new SlicerError("usage", `${method} was given something that is not plain data: ${String(cause)}`));
        }
      });
    } finally {
      this.#listener = undefined;
      clearTimeout(timer);
      signal?.removeEventListener("abort", giveUp);
      this.#thread?.hold(false);
    }
  }
}

function disposedError(): SlicerError {
  return new SlicerError("usage", "the slicer has been disposed of");
}

function restError(cause: string): SlicerError {
  const what = `This needs a part of isoslice that is fetched when it is first used, and that failed (${cause})`;
  return new SlicerError(
    "crashed",
    `${what}. Go online and try again, or reload the page if it has been updated. Models and settings are kept.`,
  );
}

/** `cause` is in the words of the browser or of the engine, which are all that there is to go by. */
function crashError(cause: string, started: boolean): SlicerError {
  const lacksMemory = /out of memory|memory limit|allocation failed|allocate/i.test(cause);
  const what = lacksMemory
    ? "A worker stopped for lack of memory"
    : started
      ? "A worker stopped on a fault in isoslice"
      : "A worker could not start";
  return new SlicerError("crashed", `${what} (${cause}). Models and settings are kept.`);
}
