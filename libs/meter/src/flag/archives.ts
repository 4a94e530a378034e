/** The load profile P.01 and the logbook P.98, in the VDEW layout. */
import { HOUR_MS, MINUTE_MS } from '@app/core';
import { hex, thousandths } from '../digits.js';
import { type Device, type Piece, Refusal } from '../firmware/device.js';
import { logEntries } from '../firmware/logbook.js';
import { VDEW } from '../firmware/status-bits.js';
import type { MeterCore } from '../meter-core.js';
import { PROFILE_CHANNELS, type ProfileChannel } from '../meter-settings.js';
import { register } from './items.js';
import { dateStamp, fullStamp, parseLimit, timeStamp } from './stamps.js';

const CHANNELS: Record<ProfileChannel, { unit: string; value: (piece: Piece, perHour: number) => string }> = {
  '1.29.0': { unit: 'kWh', value: (piece) => thousandths(piece.importWh) },
  '2.29.0': { unit: 'kWh', value: (piece) => thousandths(piece.exportWh) },
  '1.5.0': { unit: 'kW', value: (piece, perHour) => thousandths(piece.importWh * perHour) },
  '2.5.0': { unit: 'kW', value: (piece, perHour) => thousandths(piece.exportWh * perHour) },
  '1.8.0': { unit: 'kWh', value: (piece) => register(piece.importRegisterWh) },
  '2.8.0': { unit: 'kWh', value: (piece) => register(piece.exportRegisterWh) },
};

/** `P.01(from;to)`, and a further bracket for each channel where only some, or others, are wanted. */
export function profileAnswer(meter: MeterCore, device: Device, args: readonly string[]): string {
  const { periodMs, settings } = device.type;
  const { fromMs, toMs } = rangeOf(device, args[0]);
  const wanted = args.slice(1).filter((id) => id !== '');
  const channels = wanted.length > 0 ? [...new Set(wanted.map(channelOf))] : settings.profile.channels;
  // A period's energy is the difference of two register readings, so these start one line earlier.
  const registersOnly = channels.every((id) => id.endsWith('.8.0'));
  const pieces = meter.readProfile(device, registersOnly ? fromMs - periodMs : fromMs, toMs, registersOnly);
  return pieces.length === 0 ? 'P.01(ERROR)' : profileLines(device, pieces, channels);
}

/** Every entry from the first one at or after `from`, so that a clock set back hides none. */
export function logbookAnswer(device: Device, args: readonly string[]): string {
  const { zone } = device.type;
  const { fromMs, toMs } = rangeOf(device, args[0]);
  let lines = '';
  let reached = false;
  for (const { clockMs, status, setToMs } of logEntries(device)) {
    reached ||= clockMs >= fromMs;
    if (!reached || clockMs >= toMs + MINUTE_MS) continue;
    const values =
      status & VDEW.clockSet
        ? `(2)(0.9.1)()(0.9.2)()(${timeStamp(zone, setToMs)})(${dateStamp(zone, setToMs)})`
        : '(0)';
    lines += `P.98(${fullStamp(zone, clockMs)})(${hex(status, 8)})()${values}\r\n`;
  }
  return lines || 'P.98(ERROR)';
}

function profileLines({ type }: Device, pieces: readonly Piece[], ids: readonly ProfileChannel[]): string {
  const { zone, periodMs } = type;
  const channels = ids.map((id) => CHANNELS[id]);
  const layout = `(${periodMs / MINUTE_MS})(${ids.length})${ids.map((id) => `(${id})(${CHANNELS[id].unit})`).join('')}`;
  let lines = '';
  let last = { stampMs: -Infinity, status: 0, offsetMs: 0 };
  for (const piece of pieces) {
    const { stampMs, status } = piece;
    const { offsetMs } = zone.spanAt(stampMs);
    const follows = stampMs === piece.endMs && stampMs === last.stampMs + periodMs;
    if (!follows || status !== last.status || offsetMs !== last.offsetMs) {
      lines += `P.01(${fullStamp(zone, stampMs)})(${hex(status, 8)})${layout}\r\n`;
    }
    for (const { value } of channels) lines += `(${value(piece, HOUR_MS / periodMs)})`;
    lines += '\r\n';
    last = { stampMs, status, offsetMs };
  }
  return lines;
}

/** `from;to`, where either may be empty. A third part, the lines per block, is the session's concern. */
function rangeOf({ type }: Device, text = ''): { fromMs: number; toMs: number } {
  const [from = '', to = ''] = text.split(';');
  return {
    fromMs: from === '' ? -Infinity : parseLimit(type.zone, from),
    toMs: to === '' ? Infinity : parseLimit(type.zone, to),
  };
}

function channelOf(text: string): ProfileChannel {
  const short = text.replace(/^\d+-\d+:/, '');
  const channel = PROFILE_CHANNELS.find((id) => id === short || id === `${short}.0`);
  if (!channel) throw new Refusal('no such channel');
  return channel;
}
