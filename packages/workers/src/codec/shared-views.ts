import { CROSSING, type Resident } from '@cyclepool/core/internal';
import { util } from '../builtins.js';
import type { SharedView } from './binaries.js';
import { membersOf } from './encode.js';
import { MAP, SET } from './format.js';
import { keepPassport, type Passports } from './passports.js';

const { types } = util;

/**
 * Collects the views of shared memory that an encoding of the value would, but copies nothing and calls no getter.
 * Returns false if there may be more: behind a getter, or in a struct or a container. With `passports`, it keeps
 * theirs there, and collects their anchors.
 */
export function findSharedViews(root: unknown, views: SharedView[], passports?: Passports): boolean {
  if (typeof root !== 'object' || root === null) return true;
  const objects = new Set([root]);
  let isComplete = true;
  const meet = (value: unknown): void => {
    if (typeof value === 'object' && value !== null) objects.add(value);
  };
  try {
    for (const object of objects) {
      if (ArrayBuffer.isView(object)) {
        if (types.isSharedArrayBuffer(object.buffer)) views.push(object as SharedView);
      } else if (types.isProxy(object)) {
        isComplete = false;
      } else if (CROSSING in object) {
        if (passports === undefined) isComplete = false;
        else meet(keepPassport(object as Resident, passports));
      } else if (Array.isArray(object)) {
        Object.values(object).forEach(meet);
      } else {
        if (types.isMap(object) || types.isSet(object))
          membersOf(types.isMap(object) ? MAP : SET, object).forEach(meet);
        for (const key of Object.getOwnPropertyNames(object)) {
          const property = Object.getOwnPropertyDescriptor(object, key) as PropertyDescriptor;
          if (Object.hasOwn(property, 'value')) meet(property.value);
          else isComplete = false;
        }
      }
    }
  } catch {
    // The encoding will say what is wrong with it.
    return false;
  }
  return isComplete;
}
