import type { Entry } from './journal.js';

/** The entries of each thread's place, in order. A replacement continues the track of its slot. */
function tracks(entries: Entry[]): Map<string, Entry[]> {
  const byName = new Map<string, Entry[]>([['master', []]]);
  for (const entry of entries.toSorted((a, b) => a.time - b.time)) {
    const name =
      entry.slot === undefined ? 'master' : `worker ${entry.slot} of generation ${entry.generation}`;
    byName.set(name, [...(byName.get(name) ?? []), entry]);
  }
  return byName;
}

export function formatTimeline(entries: Entry[]): string {
  const start = Math.min(...entries.map(({ time }) => time));
  const line = ({ time, what, slot, generation }: Entry): string =>
    `${(time - start).toFixed(1).padStart(9)} ms  ${slot === undefined ? `generation ${generation}: ` : ''}${what}`;
  return [...tracks(entries)].map(([name, track]) => [name, ...track.map(line)].join('\n')).join('\n\n');
}

/** The Chrome trace event format, which Perfetto opens. Its times are microseconds. */
export function toChromeTrace(entries: Entry[]): { traceEvents: object[] } {
  const start = Math.min(...entries.map(({ time }) => time));
  const traceEvents = [...tracks(entries)].flatMap(([name, track], index) => [
    { ph: 'M', name: 'thread_name', pid: 1, tid: index + 1, args: { name } },
    ...track.map(({ what, time, duration, generation }) => ({
      ...(duration === undefined ? { ph: 'i', s: 't' } : { ph: 'X', dur: duration * 1000 }),
      name: what,
      ts: (time - start) * 1000,
      pid: 1,
      tid: index + 1,
      args: { generation },
    })),
  ]);
  return { traceEvents };
}
