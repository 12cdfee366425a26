// The tasks, for the other pools.

import { fillRamp, REQUEST_SIZES, SCRATCH_LENGTHS } from './work.js';

export { digest, gcTime, plainTree, wait } from './work.js';

export default function echo<T>(value: T): T {
  return value;
}

export function echoAll(values: number[]): number[] {
  return values.map(echo);
}

export function measure(buffer: ArrayBuffer): number {
  return buffer.byteLength;
}

export function ramp(length: number): Float64Array {
  return fillRamp(new Float64Array(length));
}

export function requests(count: number): number {
  let sum = 0;
  for (let i = 0; i < count * REQUEST_SIZES.length; i++) {
    const buffer = Buffer.allocUnsafe(REQUEST_SIZES[i % REQUEST_SIZES.length]);
    buffer[0] = 1;
    sum += buffer[0];
  }
  return sum;
}

export function scratch(): number {
  const arrays = SCRATCH_LENGTHS.map(ramp);
  return arrays.reduce((sum, array) => sum + array[array.length - 1], 0);
}
