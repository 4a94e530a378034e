/** Cuts an answer into partial blocks (6.4.7), at line ends, as some readers put a line end between blocks. */
import { dataFrame, partialFrame } from '../wire/index.js';

/** A block holds a number of lines, or as many whole lines as fit in a number of bytes, and at least one. */
export type BlockSize = { readonly lines: number } | { readonly bytes: number };

export class PartialBlocks {
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly size: BlockSize,
  ) {}

  get finished(): boolean {
    return this.at >= this.text.length;
  }

  next(): Buffer {
    const start = this.at;
    let end = this.lineEnd(start);
    for (let lines = 2; end < this.text.length; lines++) {
      const further = this.lineEnd(end);
      if ('lines' in this.size ? lines > this.size.lines : further - start > this.size.bytes) break;
      end = further;
    }
    this.at = end;
    const block = this.text.slice(start, end);
    return this.finished ? dataFrame(block) : partialFrame(block);
  }

  private lineEnd(from: number): number {
    return this.text.indexOf('\n', from) + 1 || this.text.length;
  }
}
