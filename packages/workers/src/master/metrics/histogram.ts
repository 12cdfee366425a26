/** In milliseconds. Percentiles are right within 2%. Without any count, all are 0. */
export type Times = {
  count: number;
  mean: number;
  p50: number;
  p99: number;
  max: number;
};

/** A bucket is the exponent of a float32 and the first 5 bits of its fraction. */
const DROPPED_BITS = 18;
const float = new Float32Array(1);
const bits = new Int32Array(float.buffer);

/** Node's own histogram takes neither fractions nor several equal values at once. */
export class Histogram {
  readonly #buckets = new Float64Array(2 ** (31 - DROPPED_BITS));
  #count = 0;
  #sum = 0;
  #max = 0;

  record(time: number, count: number): void {
    float[0] = Math.max(time, 0);
    this.#buckets[bits[0] >> DROPPED_BITS] += count;
    this.#count += count;
    this.#sum += time * count;
    if (time > this.#max) this.#max = time;
  }

  summary(): Times {
    const count = this.#count;
    const mean = count === 0 ? 0 : Math.min(this.#sum / count, this.#max);
    return { count, mean, p50: this.#percentile(0.5), p99: this.#percentile(0.99), max: this.#max };
  }

  #percentile(share: number): number {
    let bucket = 0;
    for (let seen = this.#buckets[0]; seen < this.#count * share; ) seen += this.#buckets[++bucket];
    bits[0] = (bucket + 0.5) * 2 ** DROPPED_BITS;
    return Math.min(float[0], this.#max);
  }
}
