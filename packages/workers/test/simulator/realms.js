// Each thread has its own instance of the product, in a context whose microtasks run only when they are told to.

import { createContext, Script } from 'node:vm';
import { skipLocating } from './barrier.js';
import { createGlobals } from './node.js';
import { watchProduct } from './requests.js';

const NOTHING = new Script('');

class Realm {
  thread = undefined;
  #context = createContext({}, { microtaskMode: 'afterEvaluate' });

  constructor(script) {
    this.exports = script.runInContext(this.#context)(createGlobals(this));
    watchProduct(this);
    skipLocating(this);
  }

  runMicrotasks() {
    NOTHING.runInContext(this.#context);
  }
}

/** A realm takes longer to make than a scenario to run, so they are used again. */
export class Realms {
  #script;
  #realms = [];

  constructor(script) {
    this.#script = script;
  }

  take(thread) {
    const isFree = (realm) => realm.thread.world !== thread.world;
    const realm = this.#realms.find(isFree) ?? new Realm(this.#script);
    if (realm.thread === undefined) this.#realms.push(realm);
    realm.thread = thread;
    return realm;
  }

  /** For a master that has not ended, and so has left its state behind. */
  discard(realm) {
    this.#realms[this.#realms.indexOf(realm)] = Object.assign(new Realm(this.#script), {
      thread: realm.thread,
    });
  }
}
