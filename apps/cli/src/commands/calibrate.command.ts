/** `flagfleet calibrate`: works out a meter's calibration words from the errors measured on it. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '@app/core';

interface Options {
  e0: number;
  e60: number;
  ev: number;
  e180?: number;
  e300?: number;
  hertz: number;
  element: 'A' | 'B';
  calI: number;
  calV: number;
  lowError?: number;
  lowWatts: number;
  vmax: number;
  imax: number;
  hex?: boolean;
  json?: boolean;
}

const EXAMPLE = `
Errors are in percent, negative when the meter is slow, and measured with PHADJ at 0.
The output is console input that writes the words and saves them:

  flagfleet calibrate --ev 1 --e0 -1.02 --e60 -0.12 | flagfleet console 10000001`;

export function register(program: Command): void {
  const percent = numberIn(-50, 50);
  const calWord = numberIn(1, 32767);
  program
    .command('calibrate')
    .description('work out CAL_I, CAL_V and PHADJ from three or five measured errors')
    .requiredOption('--e0 <percent>', 'energy error at power factor 1', percent)
    .requiredOption('--e60 <percent>', 'energy error with the current lagging by 60 degrees', percent)
    .option('--ev <percent>', 'voltage error', percent, 0)
    .option('--e180 <percent>', 'energy error at 180 degrees, for five measurements', percent)
    .option('--e300 <percent>', 'energy error at 300 degrees, for five measurements', percent)
    .option('--hertz <hertz>', 'line frequency', numberIn(46, 64), 50)
    .addOption(
      new Option('--element <element>', 'the element that was measured').choices(['A', 'B']).default('A'),
    )
    .option('--cal-i <word>', 'CAL_I during the measurements', calWord, 16384)
    .option('--cal-v <word>', 'CAL_V during the measurements', calWord, 16384)
    .option('--low-error <percent>', 'error left at a small load, to be cancelled by QUANT', percent)
    .option('--low-watts <watts>', 'that small load', numberIn(1, 100_000), 240)
    .option('--vmax <volts>', 'VMAX, for QUANT', numberIn(1, 10_000), 600)
    .option('--imax <amps>', 'IMAX / In_8, for QUANT', numberIn(0.1, 10_000), 208)
    .addOption(new Option('--hex', 'print hex records, as the DE takes them').conflicts('json'))
    .option('--json', 'print the words and the errors behind them as JSON')
    .addHelpText('after', EXAMPLE)
    .action(run);
}

async function run(options: Options): Promise<void> {
  const { e180, e300, lowError } = options;
  if ((e180 === undefined) !== (e300 === undefined)) {
    throw new InputError(
      'missing-measurement',
      'five measurements need both --e180 and --e300; three need neither',
    );
  }
  const opposite =
    e180 === undefined || e300 === undefined ? undefined : { at180: e180 / 100, at300: e300 / 100 };
  const { calibrate } = await import('@app/meter');
  const result = calibrate({
    errors: { voltage: options.ev / 100, at0: options.e0 / 100, at60: options.e60 / 100, opposite },
    hertz: options.hertz,
    element: options.element,
    before: options,
    lowLoad:
      lowError === undefined
        ? undefined
        : { error: lowError / 100, watts: options.lowWatts, rangeVA: options.vmax * options.imax },
  });
  const found = {
    voltageGainPercent: result.voltageGainPercent.toFixed(3),
    currentGainPercent: result.currentGainPercent.toFixed(3),
    phaseDegrees: result.phaseDegrees.toFixed(3),
  };
  if (options.json) {
    console.log(JSON.stringify({ ...found, words: result.words }, undefined, 2));
    return;
  }
  console.error(
    `Sensor errors: voltage ${found.voltageGainPercent} %, current ${found.currentGainPercent} %, ` +
      `phase lead ${found.phaseDegrees} degrees`,
  );
  console.log((options.hex ? result.records : result.commands).join('\n'));
}

/** Takes a decimal comma and a trailing % too, as a test bench may show them. */
function numberIn(min: number, max: number): (text: string) => number {
  return (text) => {
    const plain = text.replace(/\s*%$/, '').replace(',', '.');
    const value = plain.trim() === '' ? NaN : Number(plain);
    if (!(value >= min && value <= max))
      throw new InvalidArgumentError(`Give a number from ${min} to ${max}.`);
    return value;
  };
}
