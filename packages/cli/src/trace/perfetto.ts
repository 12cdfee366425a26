// The Chrome trace event format, which Perfetto opens. Each master is a process there, and times are microseconds.

import { describeThrown, type Lane, labelOf, type Trace } from './model.js';

/** Its events, hooks and cleanups. */
function eventsOf(
  { kind, start, ready, end, reason, error, steps, errors }: Lane,
  duration: number,
): object[] {
  const instant = (
    name: string,
    time: number | undefined,
    message?: string,
  ): { ts: number; [key: string]: unknown }[] =>
    time === undefined ? [] : [{ ph: 'i', s: 't', name: `[${name}]`, ts: time * 1000, message }];
  if (kind === 'master') return instant('master-exit', end);
  const slices = steps
    .filter((step) => step.kind !== 'load')
    .map((step) => ({
      ph: 'X',
      name: labelOf(step),
      ts: step.start * 1000,
      dur: ((step.end ?? end ?? duration) - step.start) * 1000,
      message: step.failure,
    }));
  return [
    ...instant(`${kind}-start`, start),
    ...slices,
    ...instant(`${kind}-ready`, ready),
    ...errors.flatMap(({ time, message }) => instant('error', time, message)),
    ...instant(kind === 'worker' ? `worker-exit: ${reason}` : 'generation-exit', end, error),
  ].sort((a, b) => a.ts - b.ts);
}

function countersOf({ activity, start, end }: Lane, track: string): object[] {
  const counters = (from: number, share: number, to: number, bytes: number): object[] => [
    { ph: 'C', name: `${track}: busy`, ts: from * 1000, args: { share } },
    { ph: 'C', name: `${track}: heap`, ts: to * 1000, args: { bytes } },
  ];
  const samples = activity.flatMap(([time, busyTime, , heapUsed], i) => {
    const [before, busyBefore] = activity[i - 1] ?? [start, 0];
    return counters(
      before,
      time > before ? Math.min((busyTime - busyBefore) / (time - before), 1) : 0,
      time,
      heapUsed,
    );
  });
  const last = activity.at(-1);
  // A counter keeps its last value.
  return last === undefined
    ? []
    : [...samples, ...counters(last[0], 0, end ?? last[0], end === undefined ? last[3] : 0)];
}

export function toPerfetto({ lanes, duration }: Trace): { traceEvents: object[] } {
  const traceEvents: object[] = [];
  const hasSeveral = lanes.some(({ master }) => master > 1);
  /** A replacement continues the track of its slot, unless the two overlap. */
  const tracks = new Map<string, { tid: number; end: number }>();
  let lastTid = 0;
  for (const lane of lanes) {
    const { kind, master: pid, generation, slot, start, end = duration } = lane;
    const name = kind === 'worker' ? `worker ${slot} of generation ${generation}` : 'master';
    let tid = tracks.get(`${pid} ${name}`)?.tid;
    if (tid === undefined || (kind === 'worker' && (tracks.get(`${pid} ${name}`)?.end ?? 0) > start)) {
      tid = ++lastTid;
      traceEvents.push({ ph: 'M', name: 'thread_name', pid, tid, args: { name } });
    }
    tracks.set(`${pid} ${name}`, { tid, end });
    if (kind === 'master' && hasSeveral)
      traceEvents.push({ ph: 'M', name: 'process_name', pid, args: { name: `master ${pid}` } });
    for (const { message, ...event } of eventsOf(lane, duration) as { message?: string }[])
      traceEvents.push({ ...event, pid, tid, args: { generation, message } });
    if (lane.failure !== undefined) {
      const { time, message, thrown } = lane.failure;
      const args = { generation, message, thrown: thrown && describeThrown(thrown) };
      // It marks the whole process, since its consequences are on several tracks.
      traceEvents.push({ ph: 'i', s: 'p', name: `[${name} failed]`, ts: time * 1000, pid, args });
    }
    for (const counter of countersOf(lane, `${name} (track ${tid})`)) traceEvents.push({ ...counter, pid });
  }
  return { traceEvents };
}
