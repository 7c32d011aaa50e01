/** Sharing out tasks among a slicer's workers. */

import type { PoolWorker } from "./pool-worker.js";

/** The first is the lead, which holds the models and runs the stages that are done once. */
export type Pool = readonly [PoolWorker, ...PoolWorker[]];

interface Sharing {
  /** The worker that last had each task, and so still has what it made. It is brought up to date. */
  affinity?: PoolWorker[];
  /** The lead joins in when this is done. */
  ownWork?: Promise<unknown>;
}

/**
 * Gives each of `count` tasks to a worker that is free: first its own from last time, from the bottom up, and then what
 * the others have left, from the top down. The error of the lead's own work, or else of
 * the lowest failing task, is thrown once all workers are idle.
 */
export async function share<T>(
  pool: Pool,
  count: number,
  run: (worker: PoolWorker, index: number) => Promise<T>,
  { affinity = [], ownWork }: Sharing = {},
): Promise<T[]> {
  if (affinity.length !== count) affinity.length = 0;
  const waiting = Array.from({ length: count }, (_, index) => index);
  const results = new Array<T>(count);
  let failure: { index: number; error: unknown } | undefined;
  const fail = (index: number, error: unknown): void => {
    if (!failure || index < failure.index) failure = { index, error };
  };
  const work = async (worker: PoolWorker): Promise<void> => {
    if (worker === pool[0]) await ownWork?.catch((error: unknown) => fail(-1, error));
    while (!failure) {
      const own = waiting.findIndex((index) => (affinity[index] ?? worker) === worker);
      const [index] = waiting.splice(own, 1);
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
