/** Carries out `flagfleet decode`. */
import { createReadStream } from 'node:fs';
import { FlagfleetError, InputError, fileCauseOf, quoted } from '@app/core';
import { type CheckKind, decodeCapture } from '@app/flag';
import { decodeText } from '@app/table';
import { printJson, readoutText, warn } from './output.js';

export interface DecodeFlags {
  checksum: CheckKind;
  all?: boolean;
  json?: boolean;
}

/** Room for the hex dump of the largest frame. */
const MAX_FILE_MIB = 24;

export async function decodeFile(file: string, flags: DecodeFlags): Promise<void> {
  const name = file === '-' ? 'standard input' : quoted(file, 200);
  const bytes = await readBounded(file, name);
  const found = decodeCapture(bytes, decodeText(bytes), flags.checksum);
  if (found.length === 0) {
    const what = bytes.length === 0 ? 'is empty' : 'holds no IEC 62056-21 telegram';
    throw new InputError(
      'no-telegram',
      `${name} ${what}. Expected a line such as /ABC5ident and data sets such as 1.8.0(000057.600*kWh), as raw bytes, text or a hex dump`,
    );
  }
  const shown = flags.all ? found : found.slice(0, 1);
  const readouts = shown.map(({ readout }) => readout);
  if (flags.json) printJson(flags.all ? readouts : readouts[0]);
  else console.log(readouts.map(readoutText).join('\n\n'));
  if (shown.length < found.length)
    warn(`this is the first of ${found.length} telegrams; --all shows every one`);
  const index = shown.findIndex(({ problem }) => problem);
  const problem = shown[index]?.problem;
  if (problem)
    throw new FlagfleetError(problem.code, `${flags.all ? `telegram ${index + 1}: ` : ''}${problem.message}`);
}

async function readBounded(file: string, name: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    const stream: AsyncIterable<Buffer> = file === '-' ? process.stdin : createReadStream(file);
    for await (const chunk of stream) {
      length += chunk.length;
      if (length > MAX_FILE_MIB * 2 ** 20)
        throw new Error(`it is over the limit of ${MAX_FILE_MIB} MiB. Cut out the telegram that you want`);
      chunks.push(chunk);
    }
  } catch (error) {
    throw new InputError('unreadable-file', `cannot read ${name}: ${fileCauseOf(error)}`);
  }
  return Buffer.concat(chunks);
}
