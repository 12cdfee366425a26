import type { Payload, Shape } from './payload.js';

/** What a task is to do. */
export interface Order {
  /** The task's number. In a broadcast or a team, each worker adds its slot. */
  n: number;
  input: (Shape & { payload: Payload }) | undefined;
  result: Shape;
  movesResult: boolean;
  /** How many values of progress it sends, and how many parts a stream has. */
  progress: number;
  parts: number;
  /** When it wakes those that wait for its cue. */
  cue: 'at its start' | 'in its cleanup' | undefined;
  /** A task that lingers ends only once it is aborted. */
  ending: 'returns' | 'awaits' | 'lingers' | 'throws';
  /** How one member of a team makes it fail. */
  misstep: 'throws in a piece' | 'disagrees' | 'returns early' | undefined;
}

/** What a number alone stands for, as an input. A third await, so that their neighbours allocate meanwhile. */
export function plainOrder(n: number): Order {
  return {
    n,
    input: undefined,
    result: { form: 'words', size: 4 + (n % 256) },
    movesResult: false,
    progress: 0,
    parts: 1 + (n % 8),
    cue: undefined,
    ending: n % 3 === 0 ? 'awaits' : 'returns',
    misstep: undefined,
  };
}

export function failureMessage(n: number): string {
  return `Task ${n} has failed as planned.`;
}
