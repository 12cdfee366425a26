// A stream or a map encodes an input only as it is read. By then the lease of a struct or a container in it may be released.

import type { CyclepoolError } from '@cyclepool/core';
import { CROSSING, type Passport, type Resident } from '@cyclepool/core/internal';

/** Taken when the call was made. Whoever has them pins their anchors. */
export type Passports = Map<Resident, Passport>;

/** Returns its anchor, unless it cannot cross. The encoding will then say why. */
export function keepPassport(resident: Resident, passports: Passports): Int32Array | undefined {
  try {
    const passport = resident[CROSSING](false) as Passport;
    passports.set(resident, passport);
    return passport.anchor;
  } catch {
    return undefined;
  }
}

/** Its present one, or after its lease the one that was kept. */
export function passportOf(
  resident: Resident,
  isCopy: boolean,
  kept: Passports | undefined,
): Passport | Pick<Passport, 'type'> {
  try {
    return resident[CROSSING](isCopy);
  } catch (error) {
    const passport =
      (error as CyclepoolError).code === 'ERR_LEASE_RELEASED' ? kept?.get(resident) : undefined;
    if (passport === undefined) throw error;
    return passport;
  }
}
