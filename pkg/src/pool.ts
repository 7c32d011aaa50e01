/** Sharing out tasks among a slicer's workers. */

import type { PoolWorker } from "./pool-worker.js";

/** The first is the lead, which holds the models and runs the stages that are done once. */
export type Pool = readonly [PoolWorker, ...PoolWorker[]];

/** For each task, the worker that has already made some of what it needs. */
export type Affinity = (PoolWorker | undefined)[];

interface Sharing {
  /** It is brought up to date. */
  affinity?: Affinity;
  /** The lead joins in when this is done. */
  ownWork?: Promise<unknown>;
}

/**
 * Gives each of `count` tasks to a worker that is free: first its own, from the bottom up, and then the lowest that is left.
 * But if the highest is another's, it takes that, which is the smallest and so the least to make again. The error of the
 * lead's own work, or else of the lowest failing task, is thrown once all workers are idle.
 */
export async function share<T>(
  pool: Pool,
  count: number,
  run: (worker: PoolWorker, index: number) => Promise<T>,
  { affinity = [], ownWork }: Sharing = {},
): Promise<T[]> {
  if (affinity.length !== count) affinity.length = 0;
  let waiting = Array.from({ length: count }, (_, index) => index);
  const results = new Array<T>(count);
  let failure: { index: number; error: unknown } | undefined;
  const fail = (index: number, error: unknown): void => {
    if (!failure || index < failure.index) failure = { index, error };
    // Those below it still run, so that the error does not depend on who had which.
    waiting = waiting.filter((other) => other < index);
  };
  const work = async (worker: PoolWorker): Promise<void> => {
    if (worker === pool[0]) await ownWork?.catch((error: unknown) => fail(-1, error));
    for (;;) {
      const own = waiting.findIndex((index) => affinity[index] === worker);
      const [index] = waiting.splice(own >= 0 ? own : affinity[waiting.at(-1) ?? 0] ? -1 : 0, 1);
      if (index === undefined) return;
      affinity[index] = worker;
      try {
        results[index] = await run(worker, index);
      } catch (error) {
        fail(index, error);
      }
    }
  };
  await Promise.all(pool.map(work));
  if (failure) throw failure.error;
  return results;
}
