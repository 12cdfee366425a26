// What a struct or a container gives to whoever carries it to another thread. arrive.ts makes it anew from that.

/** Registered, so that it holds for a second copy of this package too. */
export const CROSSING: unique symbol = Symbol.for('cyclepool.crossing');

export interface Passport {
  /** A boxed string. Like the anchor, it is one object for all that share it, so that a message holds it once. */
  readonly type: object;
  /** Its tenure's anchor, which brings the buffer along. */
  readonly anchor: Int32Array;
  /** The tenure's stamp, and then whole numbers of its own, none of them negative. */
  readonly numbers: number[];
}

export interface Resident {
  /** A copy must not depend on its pool. For one, a struct gives only its type, and is to be flattened. */
  [CROSSING](isCopy: boolean): Passport | Pick<Passport, 'type'>;
}
