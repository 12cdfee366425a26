// A program may seed or stub Math.random, alike in all its threads. Loading Web Crypto would take each thread 5 to 25 ms.

/** A stub lies on the object, and leaves its class alone. */
const readClock: () => number = (Object.getPrototypeOf(performance).now ?? performance.now).bind(performance);
let state = (performance.timeOrigin * 1000) | 0;

function stir(input: number): void {
  state = Math.imul((state + 0x9e37_79b9) ^ input, 0x85eb_ca6b);
  state ^= state >>> 15;
}

/** An int32. Where Math.random repeats itself, the clock's nanoseconds and the earlier results make it differ. */
export function randomInt32(): number {
  stir(Math.random() * 2 ** 32);
  stir(readClock() * 1e6);
  return state;
}
