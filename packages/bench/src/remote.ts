// Work that is timed in a program of its own. Each line of the program's input asks for a run, and it answers with one.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { Trial } from './suite.js';

/** Starts Node with those arguments, for a program that calls `serveRuns`. */
export function startRemote(args: string[]): Required<Pick<Trial, 'run' | 'ownTime' | 'close'>> {
  const child = spawn(process.execPath, args, { stdio: ['pipe', 'pipe', 'pipe'] });
  const closed = once(child, 'close');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  let [milliseconds, complaints] = [0, ''];
  child.stderr.on('data', (text) => {
    complaints += text;
  });
  return {
    async run() {
      child.stdin.write('\n');
      const { done, value } = await lines.next();
      if (done) throw new Error(`${args.join(' ')} has ended: ${await closed} ${complaints}`);
      const answer = JSON.parse(value);
      milliseconds = answer.milliseconds;
      return answer.result;
    },
    ownTime: () => milliseconds,
    close() {
      child.stdin.end();
      return closed;
    },
  };
}

/** Resolves when no more runs are wanted. */
export async function serveRuns(run: () => Promise<number>): Promise<void> {
  for await (const _ of createInterface(process.stdin)) {
    const began = performance.now();
    const result = await run();
    console.log(JSON.stringify({ result, milliseconds: performance.now() - began }));
  }
}
