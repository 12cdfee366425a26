declare module 'sharedmap' {
  /** Says that the caller holds that lock. */
  type Held = { lockWrite: boolean };

  export default class SharedMap {
    /** `keySize` and `valueSize` are in UTF-16 units. */
    constructor(maxSize: number, keySize: number, valueSize: number);
    get(key: string, held?: Held): string | undefined;
    set(key: string, value: string | number, held?: Held): void;
    lockWrite(): void;
    unlockWrite(): void;
  }
}
