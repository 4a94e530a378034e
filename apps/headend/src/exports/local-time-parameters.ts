/** A time zone as ESPI's LocalTimeParameters state it. */
import { DAY_MS, SECOND_MS, type Zone, type ZoneSpan } from '@app/core';

const NO_RULE = 'FFFFFFFF';
const LAST_WEEKDAY_OF_MONTH = 7;
const FIRST_WEEKDAY_OF_MONTH = 2;

/** The rules are those of the given year. A year without exactly two changes is stated as having none. */
export function localTimeParameters(zone: Zone, year: number) {
  const spans: ZoneSpan[] = [];
  for (let timeMs = Date.UTC(year, 0); timeMs < Date.UTC(year + 1, 0); timeMs = zone.spanAt(timeMs).untilMs)
    spans.push(zone.spanAt(timeMs));
  const tzOffset = zone.spanAt(Date.UTC(year, 0)).standardOffsetMs / SECOND_MS;
  const [first, second] = spans;
  if (spans.length !== 3 || !first || !second)
    return { dstEndRule: NO_RULE, dstOffset: 0, dstStartRule: NO_RULE, tzOffset };
  const [winter, summer] = first.offsetMs < second.offsetMs ? [first, second] : [second, first];
  const dstOffset = (summer.offsetMs - winter.offsetMs) / SECOND_MS;
  return { dstEndRule: ruleOfEnd(summer), dstOffset, dstStartRule: ruleOfEnd(winter), tzOffset };
}

/** Bits 0-11 seconds, 12-16 hour, 17-19 weekday (Monday is 1), 25-27 which such weekday, 28-31 month. */
function ruleOfEnd({ untilMs, offsetMs }: ZoneSpan): string {
  const local = new Date(untilMs + offsetMs);
  const isLast = new Date(local.getTime() + 7 * DAY_MS).getUTCMonth() !== local.getUTCMonth();
  const which = isLast
    ? LAST_WEEKDAY_OF_MONTH
    : FIRST_WEEKDAY_OF_MONTH + Math.floor((local.getUTCDate() - 1) / 7);
  const rule =
    ((local.getUTCMonth() + 1) << 28) |
    (which << 25) |
    ((local.getUTCDay() || 7) << 17) |
    (local.getUTCHours() << 12) |
    (local.getUTCMinutes() * 60);
  return (rule >>> 0).toString(16).toUpperCase().padStart(8, '0');
}
