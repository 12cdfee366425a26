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

/** Makes plain objects of structs, the same object for the same struct. */
export interface Copier {
  copy(handle: object): object;
}

export interface Resident {
  /** With a `copier`, what it returns must not depend on its pool. */
  [CROSSING](copier: Copier | undefined): Passport | { readonly copy: object };
}
