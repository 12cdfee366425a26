// A real memory reserves gigabytes, however small it is. No kernel runs here, so its buffer is all that is needed.

import { PAGE_SIZE } from '../manual.js';

globalThis.WebAssembly = {
  Memory: class {
    constructor({ initial }) {
      this.buffer = new SharedArrayBuffer(initial * PAGE_SIZE);
    }
  },
};
