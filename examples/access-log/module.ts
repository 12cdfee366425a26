// The workers' side of the job. As in nginx, the top-level variables are per worker.

import { isAscii } from 'node:buffer';
import { openSync } from 'node:fs';
import { closeFileOnCleanup, defineModule, type Pool, Table, type WorkerCycle } from 'cyclepool';
import { countLines, type Tally } from './parse.js';
import { readLines } from './read.js';
import { cannotRead, type Slice, STDIN } from './slices.js';
import { PATHS } from './summary.js';

const BUFFER_SIZE = 256 * 1024;

export interface Work {
  slices: Slice[];
  /** These two are in the master's pool, so all workers share them. */
  nextSlice: Int32Array;
  bytesRead: BigInt64Array;
}

let buffer: Buffer;
const wide = new Uint8Array(2 * BUFFER_SIZE);
let file: { path: string; fd: number; pool: Pool } | undefined;

/** For the report. The master can read a zone even after its quit. */
function noteCleanup(cycle: WorkerCycle, name: string): void {
  cycle.zone<Set<string>>('cleanups').update(String(cycle.worker), (names = new Set()) => names.add(name));
}

/** A plain file stays open from slice to slice, in a child of the cycle pool. */
function open(cycle: WorkerCycle, { path, kind }: Slice): number {
  if (path === STDIN) return 0;
  if (file?.path === path && kind === 'lines') return file.fd;
  file?.pool.destroy();
  file = { path, fd: openSync(path, 'r'), pool: cycle.pool.child({ name: 'file', blockSize: 256 }) };
  file.pool.addCleanup(() => noteCleanup(cycle, 'close log file'));
  closeFileOnCleanup(file.pool, file.fd);
  return file.fd;
}

function hasOnlyAscii(text: Uint8Array, start: number, end: number): boolean {
  let bits = 0;
  for (let at = start; at < end; at++) bits |= text[at];
  return bits <= 0x7f;
}

/** Turns Latin-1 into UTF-8, in `wide`, and returns its size. A string would take several times as long. */
function widen(text: Uint8Array, start: number, end: number): number {
  let size = 0;
  for (let at = start; at < end; at++) {
    if (text[at] > 0x7f) wide[size++] = 0xc0 | (text[at] >> 6);
    wide[size++] = text[at] > 0x7f ? text[at] & 0xbf : text[at];
  }
  return size;
}

export default defineModule({
  name: 'access-log',

  initModule(cycle) {
    cycle.zone('cleanups', { size: 2 ** 18 });
  },

  initProcess(cycle) {
    // The buffer is the cleanup's own data. A log holds personal data, and a worker's successor gets its heap unerased.
    const { data } = cycle.pool.addCleanup(() => {
      buffer.fill(0);
      noteCleanup(cycle, 'wipe read buffer');
    }, BUFFER_SIZE);
    buffer = Buffer.from(cycle.pool.heap.buffer, data, BUFFER_SIZE);
  },

  tasks: {
    /** Takes slices until none is left. The table is in the task's pool, so it lives as long as the lease. */
    async count({ slices, nextSlice, bytesRead }: Work, task) {
      const paths = new Table(task.pool, PATHS);
      const statuses = task.pool.array(Float64Array, 1000);
      const { columns } = paths;
      let isAllAscii = true;
      const add = (text: Uint8Array, start: number, end: number, requests: number, bytes: number): void => {
        const isKey = isAllAscii || hasOnlyAscii(text, start, end);
        const row = isKey ? paths.add(text, start, end) : paths.add(wide, 0, widen(text, start, end));
        columns.requests.add(row, requests);
        columns.bytes.add(row, bytes);
      };
      const tallies = new Map<string, Tally>();
      while (!task.aborted) {
        const slice = slices[Atomics.add(nextSlice, 0, 1)];
        if (slice === undefined) break;
        const tally = tallies.get(slice.path) ?? { requests: 0, malformed: 0 };
        tallies.set(slice.path, tally);
        try {
          const onLines = (end: number): void => {
            isAllAscii = isAscii(buffer.subarray(0, end));
            countLines(buffer, end, { statuses, add }, tally);
          };
          await readLines(open(task.cycle, slice), slice, buffer, onLines, (bytes) => {
            task.signal.throwIfAborted();
            Atomics.add(bytesRead, 0, BigInt(bytes));
          });
        } catch (error) {
          throw cannotRead(slice.path, error);
        }
      }
      return { paths, statuses, tallies };
    },
  },
});
