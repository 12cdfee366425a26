/** The placement rules with no shortcut: every allocation walks the blocks. */
export class PlacementModel {
  constructor(blockSize) {
    this.blockSize = blockSize;
    this.max = Math.min(blockSize - 80, 4095);
    this.blocks = [{ used: 80, failed: 0 }];
    this.current = 0;
    /** Newest first. */
    this.records = [];
  }

  small(size, aligned) {
    for (let index = this.current; index < this.blocks.length; index++) {
      const block = this.blocks[index];
      const offset = aligned ? Math.ceil(block.used / 8) * 8 : block.used;
      if (offset + size > this.blockSize) continue;
      block.used = offset + size;
      return `${index}:${offset}`;
    }
    for (let index = this.current; index < this.blocks.length - 1; index++) {
      if (this.blocks[index].failed++ > 4) this.current = index + 1;
    }
    return `${this.blocks.push({ used: 32 + size, failed: 0 }) - 1}:32`;
  }

  large(ptr, mayReuse) {
    const record = mayReuse ? this.records.slice(0, 5).find((other) => other.ptr === 0) : undefined;
    if (record !== undefined) {
      record.ptr = ptr;
    } else {
      this.small(16, true);
      this.records.unshift({ ptr });
    }
  }

  free(ptr) {
    this.records.find((record) => record.ptr === ptr).ptr = 0;
  }

  resize(place, from, to) {
    const [index, offset] = place.split(':').map(Number);
    const block = this.blocks[index];
    const fits =
      (index === 0 || index >= this.current) && block.used === offset + from && offset + to <= this.blockSize;
    if (fits) block.used = offset + to;
    return fits;
  }

  reset() {
    this.blocks = this.blocks.map(() => ({ used: 80, failed: 0 }));
    this.current = 0;
    this.records = [];
  }
}
