/** Simulated time: `anchorMs + (wall - anchorWallMs) * speed`, anchored anew at each change. */
import { InputError, isoTime } from '@app/core';
import { LIMITS } from './schema/limits.js';

export interface ClockState {
  readonly anchorMs: number;
  readonly anchorWallMs: number;
  readonly speed: number;
  /** The clock holds itself when it gets here. */
  readonly untilMs: number;
}

export interface ClockChange {
  readonly speed?: number | undefined;
  readonly advanceMs?: number | undefined;
  readonly untilMs?: number | undefined;
}

export function startClock(atMs: number, wallMs: number, speed: number): ClockState {
  return { anchorMs: atMs, anchorWallMs: wallMs, speed, untilMs: LIMITS.latestMs };
}

/** In whole milliseconds. */
export function timeOn(clock: ClockState, wallMs: number): number {
  const elapsedMs = Math.floor(Math.max(0, wallMs - clock.anchorWallMs) * clock.speed);
  return Math.min(clock.anchorMs + elapsedMs, clock.untilMs);
}

export function speedOf(clock: ClockState, nowMs: number): number {
  return nowMs >= clock.untilMs ? 0 : clock.speed;
}

export function changeClock(
  clock: ClockState,
  change: ClockChange,
  nowMs: number,
  wallMs: number,
): ClockState {
  const anchorMs = nowMs + (change.advanceMs ?? 0);
  const untilMs = change.untilMs ?? (anchorMs < clock.untilMs ? clock.untilMs : LIMITS.latestMs);
  if (Math.max(anchorMs, untilMs) > LIMITS.latestMs)
    throw new InputError('clock-limit', `the clock cannot go past ${isoTime(LIMITS.latestMs)}`);
  if (untilMs < anchorMs)
    throw new InputError('clock-backwards', `until: the clock is past it already, at ${isoTime(anchorMs)}`);
  return { anchorMs, anchorWallMs: wallMs, speed: change.speed ?? speedOf(clock, nowMs), untilMs };
}
