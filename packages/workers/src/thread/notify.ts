import { parentPort } from 'node:worker_threads';
import type { Notice } from '../protocol/messages.js';
import { parcelOfThrown } from '../protocol/packer.js';

export function notify(notice: Notice): void {
  parentPort?.postMessage(notice);
}

/** Tells the master of a failure that no call will carry. */
export function reportError(error: unknown, where: string): void {
  notify({ cyclepool: 'error', error: parcelOfThrown(error), where });
}
