import { BroadcastChannel, receiveMessageOnPort } from 'node:worker_threads';
import type { Cycle } from 'cyclepool';

/** Something that a thread did. Times are milliseconds since 1970, as in the master's events. */
export interface Entry {
  what: string;
  time: number;
  duration?: number;
  generation: number;
  /** Undefined for the master. */
  slot?: number;
}

const CHANNEL = 'lifecycle';
const now = (): number => performance.timeOrigin + performance.now();

/** Runs `work`, and tells the main thread when that was and how long it took. */
export async function record(
  cycle: Cycle & { worker?: number },
  what: string,
  work?: () => unknown,
): Promise<void> {
  const time = now();
  await work?.();
  const entry: Entry = {
    what,
    time,
    duration: now() - time,
    generation: cycle.generation,
    slot: cycle.worker,
  };
  const channel = new BroadcastChannel(CHANNEL);
  channel.postMessage(entry);
  channel.close();
}

/** Starts collecting. The function that it returns ends that, and gives all that was recorded. */
export function openJournal(): () => Entry[] {
  const entries: Entry[] = [];
  const channel = new BroadcastChannel(CHANNEL);
  channel.onmessage = (event) => entries.push((event as { data: Entry }).data);
  return () => {
    const next = () => receiveMessageOnPort(channel as never);
    for (let waiting = next(); waiting !== undefined; waiting = next()) entries.push(waiting.message);
    channel.close();
    return entries;
  };
}
