/** How fast a readout is checked and parsed. */
import { createRequire } from 'node:module';
import { decodeTelegrams } from '@app/flag';
import { type Benchmark, inTurn, secondsFor } from './harness/figures.js';

interface D0Protocol {
  initState(): void;
  checkMessage(message: Buffer): boolean;
  handleMessage(message: Buffer): unknown;
}
type D0Class = new (options: object, store: (error: Error | null, result: object) => void) => D0Protocol;

const LINES = 25;
const COUNT = 50_000;
const IDENTIFICATION = Buffer.from('/TSC5\\@71M6521FE\r\n');

export default {
  about: `an identification and a readout of ${LINES} lines, from bytes to values; ours also checks the BCC`,
  async run(runs) {
    const frames = Array.from({ length: 1000 }, (_, number) => frame(number));
    const contenders = { ours: () => rate(ours(frames)), theirs: () => rate(theirs(frames)) };
    await inTurn(1, contenders);
    const samples = await inTurn(runs, contenders);
    return [
      {
        name: 'Parsing',
        unit: 'readouts/s',
        samples: samples.ours,
        baseline: { name: 'smartmeter-obis', samples: samples.theirs },
        target: { ratioAtLeast: 5 },
      },
    ];
  },
} satisfies Benchmark;

/** A parser gives the number of values that it found in the nth readout. */
async function rate(parse: (n: number) => number): Promise<number> {
  let values = 0;
  const seconds = await secondsFor(() => {
    for (let n = 0; n < COUNT; n++) values += parse(n);
  });
  if (values !== LINES * COUNT) throw new Error(`found ${values} values in place of ${LINES * COUNT}`);
  return COUNT / seconds;
}

function ours(frames: Buffer[]) {
  const telegrams = frames.map((each) => Buffer.concat([IDENTIFICATION, each]));
  return (n: number) => {
    const readout = decodeTelegrams(telegrams[n % telegrams.length] as Buffer)[0]?.readout;
    return readout?.check === 'ok' ? readout.values.length : 0;
  };
}

function theirs(frames: Buffer[]) {
  const Protocol = createRequire(import.meta.url)('smartmeter-obis/lib/protocols/D0Protocol.js') as D0Class;
  let found = 0;
  const protocol = new Protocol({ obisFallbackMedium: 1, debug: 0 }, (error, result) => {
    found = error ? 0 : Object.keys(result).length;
  });
  return (n: number) => {
    protocol.initState();
    for (const message of [IDENTIFICATION, frames[n % frames.length] as Buffer])
      if (protocol.checkMessage(message)) protocol.handleMessage(message);
    return found;
  };
}

/** Five settings and twenty energy registers, with values that differ from one readout to the next. */
function frame(number: number): Buffer {
  const lines = [
    `0.0.0(${10_000_001 + number})`,
    'F.F(00000000)',
    '0.9.1(120000)',
    '0.9.2(260310)',
    '32.7.0(230.1*V)',
  ];
  for (let line = 0; lines.length < LINES; line++) {
    const kWh = (((number + 1) * (line + 3) * 7.919) % 999_999).toFixed(3).padStart(10, '0');
    lines.push(`${1 + Math.floor(line / 5)}.8.${line % 5}(${kWh}*kWh)`);
  }
  const body = Buffer.from(`${lines.join('\r\n')}\r\n!\r\n\x03`);
  return Buffer.from([0x02, ...body, body.reduce((bcc, byte) => bcc ^ byte, 0)]);
}
