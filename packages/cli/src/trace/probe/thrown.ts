// Finds what the program threw, and where, in an error that a master reports.

import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Thrown } from '../model.js';

/** The package's code, beside this command or in another copy. */
const OWN_FOLDERS = [join(__dirname, '../../../../dist', sep), join(sep, 'node_modules/cyclepool/dist', sep)];
/** "at FUNCTION (FILE:LINE:COLUMN)", or "at FILE:LINE:COLUMN". */
const FRAME = /^ +at (?:.*? \((.+):(\d+):\d+\)|(?:async )?(.+):(\d+):\d+)$/;
/** Node puts this, the source line and a row of carets before the stack of a syntax error. */
const SOURCE_HEAD = /^(.+):(\d+)\n.*\n\s*\^*\n/;

/** One by which the package says whose failure it is, and not one of the program's. */
function isReport(error: unknown): error is Error {
  const { code, message } = Object(error);
  return (
    code === 'ERR_WORKER_DIED' ||
    code === 'ERR_WORKER_INIT' ||
    (/^(Error in|Cannot load module) /.test(message) && Object.hasOwn(error as Error, 'cause'))
  );
}

function placeIn(stack: string, message: string): Pick<Thrown, 'file' | 'line'> {
  // A message may quote another error's stack.
  const frames = stack.slice(stack.includes(message) ? stack.indexOf(message) + message.length : 0);
  for (const match of [SOURCE_HEAD.exec(stack), ...frames.split('\n').map((line) => FRAME.exec(line))]) {
    const [where, line] = match?.slice(1).filter((part) => part !== undefined) ?? [];
    if (where === undefined || /^(node:|eval at )/.test(where)) continue;
    const file = where.startsWith('file:') ? fileURLToPath(where) : where;
    if (!OWN_FOLDERS.some((folder) => file.includes(folder))) return { file, line: Number(line) };
  }
  return {};
}

/** Undefined if nothing was thrown, as after `process.exit` or a timeout. */
export function thrownIn(reported: unknown): Thrown | undefined {
  if (reported === undefined) return undefined;
  try {
    let error = reported;
    for (const seen = new Set(); isReport(error) && !seen.has(error); error = error.cause as Error) {
      if (!Object.hasOwn(error, 'cause')) return undefined;
      seen.add(error);
    }
    const { name, message, stack } = Object(error);
    if (typeof stack !== 'string') return { type: error === null ? 'null' : typeof error };
    return { type: String(name), ...placeIn(stack, String(message)) };
  } catch {
    // A program may throw anything, also an object whose getters throw. That must not end it here.
    return undefined;
  }
}
