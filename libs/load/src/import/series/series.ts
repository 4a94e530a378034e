/** A channel as mean values over intervals that follow each other. */
import { NumberList } from '../channel.js';

export interface Series {
  edgesMs: Float64Array;
  /** W, var or V. NaN over a gap. */
  means: Float64Array;
}

export interface Span {
  startMs: number;
  endMs: number;
}

export class SeriesBuilder {
  private readonly edgesMs = new NumberList();
  private readonly means = new NumberList();
  private endMs = NaN;

  /** Intervals must come in order and not overlap. A hole before this one becomes a gap. */
  add(startMs: number, endMs: number, mean: number): void {
    if (!(endMs > startMs)) return;
    if (this.edgesMs.length === 0) this.edgesMs.push(startMs);
    else if (startMs > this.endMs) {
      this.edgesMs.push(startMs);
      this.means.push(NaN);
    }
    this.edgesMs.push((this.endMs = endMs));
    this.means.push(mean);
  }

  build(): Series {
    return { edgesMs: this.edgesMs.view(), means: this.means.view() };
  }
}
