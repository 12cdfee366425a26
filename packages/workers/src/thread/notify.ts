import { threads } from '../builtins.js';
import { packThrown, type Shipment } from '../codec/parcel.js';
import type { Notice } from '../protocol/messages.js';

export function notify(notice: Notice, transfer?: Shipment['transfer']): void {
  threads.parentPort?.postMessage(notice, transfer);
}

/** Tells the master of a failure that no call will carry. */
export function reportError(error: unknown, where: string): void {
  const { parcel, transfer } = packThrown(error);
  notify({ cyclepool: 'error', parcel, where }, transfer);
}
