// Graphs of structs with cycles and strings. Each has the numbers of a range, one to a link.

import { defineStruct } from 'cyclepool';

const Link = defineStruct('Link', { next: 'self', head: 'self', value: 'i32', label: 'string' });

/** A struct in shared memory, or a copy of one. */
export const isLink = (value) => typeof value === 'object' && value !== null && 'next' in value;

/** It starts from the last link, so each lies before the one that leads to it. */
export function makeRing(pool, { first, length }) {
  const head = Link.create(pool, { value: first, label: `${first}/${length}` });
  let next = head;
  for (let i = length - 1; i > 0; i--)
    next = Link.create(pool, { next, head, value: (first + i) | 0, label: `${i}→` });
  head.next = next;
  head.head = head;
  return head;
}

/** For a ring that is known to be intact. */
export const rangeOfRing = ({ value, label }) => ({ first: value, length: Number(label.split('/')[1]) });

export function isRing(head, { first, length }) {
  const name = `${first}/${length}`;
  let link = head;
  for (let i = 0; i < length; i++, link = link.next) {
    if (!isLink(link) || link.value !== ((first + i) | 0)) return false;
    if (link.label !== (i === 0 ? name : `${i}→`) || link.head?.label !== name) return false;
  }
  return link?.label === name;
}
