// How much other programs use the machine. It is sampled between measurements, when none of ours is running.

import { availableParallelism, cpus } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';

export interface Load {
  /** The cores of the machine, how many of them this process may use, and how many other programs kept busy. */
  cores: number;
  available: number;
  used: number;
}

const SAMPLE_MILLISECONDS = 100;

function readTimes(): { busy: number; idle: number } {
  const sum = { busy: 0, idle: 0 };
  for (const { times } of cpus()) {
    sum.busy += times.user + times.nice + times.sys + times.irq;
    sum.idle += times.idle;
  }
  return sum;
}

export class LoadMeter {
  #busy = 0;
  #idle = 0;

  async sample(): Promise<void> {
    const before = readTimes();
    await sleep(SAMPLE_MILLISECONDS);
    const after = readTimes();
    this.#busy += after.busy - before.busy;
    this.#idle += after.idle - before.idle;
  }

  /** A system that does not tell counts as idle. */
  read(): Load {
    const available = availableParallelism();
    const cores = Math.max(cpus().length, available);
    return { cores, available, used: (cores * this.#busy) / (this.#busy + this.#idle) || 0 };
  }
}
