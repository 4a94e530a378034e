/** Finds the telegrams in a capture, whether it was kept as raw bytes, as text or as a hex dump. */
import { parseDataSets } from '../data/data-sets.js';
import { type CheckKind, SOH, stripParity, STX } from '../wire/index.js';
import { readHexDump } from './hex-dump.js';
import { type Frame, Scanner } from './scanner.js';
import { withControlCharacters } from './spelled-out.js';
import { bccAdvice, judge, type Verdict } from './verdict.js';

/**
 * `text` is the same file, decoded as text. Each way of reading it is tried, and one that passes its check wins.
 * Failing that, the likeliest one that finds any data.
 */
export function decodeCapture(bytes: Buffer, text: string, checksum: CheckKind = 'xor'): Verdict[] {
  let likeliest: Verdict[] = [];
  for (const candidate of readingsOf(bytes, text)) {
    const verdicts = decodeTelegrams(candidate, checksum);
    if (rank(verdicts) > rank(likeliest)) likeliest = verdicts;
    if (likeliest.length > 0 && likeliest.every(({ readout }) => readout.check === 'ok')) break;
  }
  return likeliest;
}

/** Every telegram in the bytes of a line, good or bad, as a reader would judge it. */
export function decodeTelegrams(bytes: Buffer, checksum: CheckKind = 'xor'): Verdict[] {
  const scanner = new Scanner(checksum);
  scanner.push(bytes);
  let line = scanner.identification();
  if (line === undefined) return withoutIdentification(bytes, checksum);
  const verdicts: Verdict[] = [];
  while (line !== undefined) {
    const telegram = scanner.telegram() ?? scanner.finishTelegram();
    if (telegram.kind === 'restart') {
      line = telegram.line;
      continue;
    }
    const verdict = judge(line, telegram, checksum);
    if (telegram.kind !== 'cut' || telegram.framed || verdict.readout.values.length > 0)
      verdicts.push(verdict);
    line = scanner.identification();
  }
  return verdicts.every(({ problem }) => !problem) ? verdicts : (programming(bytes, checksum) ?? verdicts);
}

function* readingsOf(bytes: Buffer, text: string): Generator<Buffer> {
  const dump = readHexDump(text);
  if (dump) {
    yield dump;
    // Plain hexdump shows 16-bit words, low byte last.
    if (dump.length % 2 === 0) yield Buffer.from(dump).swap16();
    return;
  }
  const ascii = withControlCharacters(text)
    .normalize('NFKC')
    .replace(/[^\0-\x7f]/g, '?');
  yield Buffer.from(withLineEndsRestored(ascii));
  yield Buffer.from(ascii);
  yield bytes;
}

function rank(verdicts: readonly Verdict[]): number {
  if (verdicts.length === 0) return 0;
  const passed = verdicts.filter(({ readout }) => readout.check === 'ok').length;
  return 1 + (verdicts[0]?.readout.identification ? 1 : 0) + 2 * passed;
}

/** Editors change line ends and add or drop blanks, but a check covers the bytes as the meter sent them. */
function withLineEndsRestored(text: string): string {
  const lines = text.split(/\r\n|\r|\n/).map((line) => line.trim());
  const kept = lines.filter((line) => line !== '');
  // A pushed telegram has one empty line, after its identification.
  const isPushed = (index: number) =>
    kept[index]?.startsWith('/') && !text.includes(String.fromCharCode(STX));
  return kept.map((line, index) => (isPushed(index) ? `${line}\r\n\r\n` : `${line}\r\n`)).join('');
}

function withoutIdentification(bytes: Buffer, checksum: CheckKind): Verdict[] {
  const scanner = new Scanner(checksum);
  scanner.push(bytes);
  const telegram = scanner.telegram() ?? scanner.finishTelegram();
  if (telegram.kind === 'restart') return [];
  const isAnswer = telegram.kind === 'frame' && telegram.opener === STX && !telegram.text.includes('!');
  const verdicts = (isAnswer ? programming(bytes, checksum, true) : undefined) ?? [
    judge('', telegram, checksum),
  ];
  // Any file may hold brackets. Without an identification, only an id like a meter's shows a telegram.
  const isLikely = ({ readout }: Verdict) =>
    readout.check === 'ok' || readout.values.some(({ id }) => /^[\d:-]*[\dCFLP]+\.[\dF][\d.*&]*$/.test(id));
  return verdicts.filter(isLikely);
}

/** The answers of a session in programming mode, as one telegram. Commands, which hold passwords, are left out. */
function programming(bytes: Buffer, checksum: CheckKind, certain = false): Verdict[] | undefined {
  const scanner = new Scanner(checksum);
  scanner.push(bytes);
  const identification = scanner.identification()?.trimEnd() ?? '';
  if (identification === '') scanner.push(bytes);
  if (!certain && !stripParity(bytes).includes('\x01P0\x02')) return undefined;
  let text = '';
  let asked = '';
  let failed: Frame | undefined;
  for (let reply = scanner.reply(); reply; reply = scanner.reply()) {
    if (reply.kind !== 'frame') continue;
    if (reply.opener === SOH) {
      asked = /^R\d.([^(]*)/s.exec(reply.text)?.[1] ?? '';
      continue;
    }
    if (reply.passes !== checksum) failed ??= reply;
    text += (reply.text.startsWith('(') ? asked : '') + reply.text + (reply.partial ? '' : '\r\n');
    asked = '';
  }
  const message = failed
    ? `an answer failed its block check (BCC). ${bccAdvice(failed)}`
    : 'the last answer lost its ETX and BCC';
  const problem = failed || scanner.inFrame ? ({ code: 'bad-check', message } as const) : undefined;
  return [
    { readout: { identification, check: problem ? 'bad' : 'ok', values: parseDataSets(text) }, problem },
  ];
}
