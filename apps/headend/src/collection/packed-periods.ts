/**
 * Periods that wait between the wire and the commit. A back-fill has hundreds of thousands waiting, and as objects
 * they would cost more to collect than to parse. Packed, any number of them is one array and one string.
 */
import type { Quality } from '@app/db';
import type { Period } from '../validation/period.js';

const QUALITIES: readonly Quality[] = ['actual', 'suspect', 'estimated'];
const NUMBERS_EACH = 4;

export class PackedPeriods {
  readonly length: number;
  private readonly numbers: number[];
  /** Both channels of each period, each followed by a space. A channel without a value is empty. */
  private readonly energies: string;

  constructor(periods: readonly Period[]) {
    const numbers = (this.numbers = new Array<number>(NUMBERS_EACH * periods.length));
    const energies = new Array<string | null>(2 * periods.length + 1);
    periods.forEach(({ endMs, minutes, status, quality, importKWh, exportKWh }, index) => {
      const at = NUMBERS_EACH * index;
      numbers[at] = endMs;
      numbers[at + 1] = minutes;
      numbers[at + 2] = status;
      numbers[at + 3] = quality === 'actual' ? 0 : QUALITIES.indexOf(quality);
      energies[2 * index] = importKWh;
      energies[2 * index + 1] = exportKWh;
    });
    this.energies = energies.join(' ');
    this.length = periods.length;
  }

  /** New objects, in the order given. Let go of them before the next await. */
  unpack(into: Period[] = []): Period[] {
    const { numbers, energies } = this;
    for (let at = 0, start = 0; at < numbers.length; at += NUMBERS_EACH) {
      const middle = endOfWord(energies, start);
      const end = endOfWord(energies, middle + 1);
      into.push({
        endMs: numbers[at] ?? 0,
        minutes: (numbers[at + 1] ?? 0) | 0,
        status: (numbers[at + 2] ?? 0) | 0,
        quality: QUALITIES[numbers[at + 3] ?? 0] ?? 'actual',
        importKWh: middle > start ? energies.slice(start, middle) : null,
        exportKWh: end > middle + 1 ? energies.slice(middle + 1, end) : null,
      });
      start = end + 1;
    }
    return into;
  }
}

const SPACE = 0x20;

function endOfWord(text: string, at: number): number {
  while (text.charCodeAt(at) > SPACE) at++;
  return at;
}
