// What passes between the engine and its threads.

export interface Batch {
  /** The number of the first task. */
  first: number;
  requests: { name: string; parameters: unknown[] }[];
  /** In shared memory: for each task, the id of the thread that has taken it, or 0. */
  claims: Int32Array;
}

export type Outcome = { result: unknown } | { error: { message: string; code?: string } };
export type Reply = [task: number, outcome: Outcome];

/** False when another thread was faster. */
export function claim({ claims }: Batch, index: number, threadId: number): boolean {
  return Atomics.compareExchange(claims, index, 0, threadId) === 0;
}
