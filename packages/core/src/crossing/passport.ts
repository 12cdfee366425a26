// How structs and containers cross threads. Each is a resident of a pool.
//
//   the pool's thread                       a message                 another thread
//
//   resident --[CROSSING]----------------> Passport -----arrive-----> resident, a visitor
//     |                                    | type                       |
//   Tenancy, if it is a container -------> | numbers ---------------> Tenancy, with the stores that it had then
//     |                                    |                            |
//   Tenure, which its pool ends ---------> | anchor ----------------> Tenure, which its lease or call ends too
//     |                                                                 |
//     '--sets, and clears at the end--> STAMP in the pool's header <----' compares it after each read
//
// A container that is copied has an anchor of its own, in a private buffer with its stores. A struct that is copied is
// flattened, and arrives as plain objects. [COPY] makes any resident into one of a pool of this thread.

/** Registered, so that it holds for a second copy of this package too. */
export const CROSSING: unique symbol = Symbol.for('cyclepool.crossing');

/** The key of the method behind `pool.from`, which takes the pool. */
export const COPY: unique symbol = Symbol.for('cyclepool.copy');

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
