/** The bare list: values one after another, with no times. */
import { InputError } from '@app/core';
import type { Row } from '@app/table';
import { type Attempt, option } from '../attempt.js';
import type { Channel } from '../channel.js';
import { CellReader } from '../columns/cells.js';
import { type Frame, kindOf } from '../columns/frame.js';
import { type ValueColumn, preambleUnitOf, valueColumnsOf } from '../columns/value-columns.js';
import { LocalTime } from '../local-time.js';
import { Tracks } from '../tracks.js';
import type { RowReader } from './rows.js';

export class BareList implements RowReader {
  private readonly columns: ValueColumn[];
  private readonly cells: CellReader;
  private readonly tracks: Tracks;
  private readonly startMs: number;
  private readonly stepMs: number;
  /** Rows of text are missing values if numbers follow them, and else a footer. */
  private doubtful: Row[] = [];

  constructor(
    frame: Frame,
    private readonly attempt: Attempt,
  ) {
    // The line above a single column may be a title with a name in it.
    const single = frame.columns.length === 1;
    this.columns = valueColumnsOf(frame, frame.columns, attempt).map((column) =>
      single ? { ...column, name: 'column 1' } : column,
    );
    const hasUnit =
      attempt.options.unit ?? attempt.preset?.unit ?? this.columns[0]?.traits.unit ?? preambleUnitOf(frame);
    if (attempt.stepMs === undefined) {
      const needs = option('step', '15m') + (hasUnit ? '' : ` and ${option('unit', 'kW')}`);
      const dated = single ? '' : `, or name the column of times with ${option('timeColumn')}`;
      throw new InputError(
        'ambiguous-profile',
        `the values have no times${hasUnit ? '' : ' and no unit'}; give ${needs}${dated}`,
      );
    }
    this.stepMs = attempt.stepMs;
    const local = new LocalTime(attempt);
    this.startMs = local.zone.toUtc(local.undatedStartMs);
    this.cells = new CellReader(attempt);
    this.tracks = new Tracks(this.columns);
  }

  add(row: Row): void {
    if (row.cells.some((cell) => /^(tota|sum)/i.test(cell))) return;
    if (this.columns.every(({ index }) => kindOf(row.cells[index] ?? '') === 'text')) {
      if (this.doubtful.push(row) < 1000) return;
    } else this.doubtful.push(row);
    for (const { cells, line } of this.doubtful) {
      const track = this.tracks.add('', this.startMs + this.tracks.count * this.stepMs);
      this.columns.forEach(({ index, traits }, i) =>
        track.values[i]?.push(this.cells.number(cells[index] ?? '', line, traits.unit)),
      );
    }
    this.doubtful = [];
  }

  finish(): Channel[] {
    this.cells.finish(this.tracks.count);
    // The times are ours, and rise whichever way the values run.
    if (this.attempt.options.order === 'newest-first') this.tracks.byLabel.get('')?.timesMs.view().reverse();
    return this.tracks.channels({ local: undefined, stamp: 'start' }, this.attempt);
  }
}
