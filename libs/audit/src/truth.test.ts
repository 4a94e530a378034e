import { Readable } from 'node:stream';
import { expect, it } from 'vitest';
import { type MeterTruth, truthByMeter } from './truth.js';

const CSV = `meter,obis,start,end,value,unit,quality
007,1.29.0,2026-03-10T00:00:00Z,2026-03-10T00:15:00Z,0.600,kWh,actual
007,2.29.0,2026-03-10T00:00:00Z,2026-03-10T00:15:00Z,0.000,kWh,suspect
008,1.29.0,2026-03-10T00:00:00Z,2026-03-10T01:00:00Z,12.010,kWh,departed
`;

async function read(pieces: string[]): Promise<MeterTruth[]> {
  const all: MeterTruth[] = [];
  for await (const meters of truthByMeter(Readable.from(pieces.map((text) => Buffer.from(text)))))
    all.push(...meters);
  return all;
}

it('gives each meter once, however the bytes are cut', async () => {
  const quarter = { endMs: Date.UTC(2026, 2, 10, 0, 15), lengthMs: 900_000, departed: false };
  for (const pieces of [[CSV], CSV.split('')])
    expect(await read(pieces)).toEqual([
      {
        address: '007',
        rows: [
          { obis: '1.29.0', value: '0.6', ...quarter },
          { obis: '2.29.0', value: '0', ...quarter },
        ],
      },
      {
        address: '008',
        rows: [
          {
            obis: '1.29.0',
            value: '12.01',
            endMs: Date.UTC(2026, 2, 10, 1),
            lengthMs: 3_600_000,
            departed: true,
          },
        ],
      },
    ]);
});

it.each([CSV.slice(0, -5), '', '<html>\n'])('refuses a truth that is cut short or is none', async (text) => {
  await expect(read([text])).rejects.toMatchObject({ code: 'bad-truth' });
});
