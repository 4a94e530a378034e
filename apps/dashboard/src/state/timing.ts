/** Hooks that pace what changes too often, or what changes by itself. */
import { useEffect, useRef, useState } from 'react';

/** The value, once it has stayed the same for a while. */
export function useSettled<Value>(value: Value, delayMs: number): Value {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), delayMs);
    return () => clearTimeout(timer);
  }, [value, delayMs]);
  return settled;
}

/** The value, following its changes at most once in a while. */
export function usePaced<Value>(value: Value, restMs: number): Value {
  const [paced, setPaced] = useState(value);
  const changedMs = useRef(0);
  useEffect(() => {
    if (value === paced) return undefined;
    const follow = () => {
      changedMs.current = Date.now();
      setPaced(value);
    };
    const timer = setTimeout(follow, restLeftMs(changedMs.current, restMs));
    return () => clearTimeout(timer);
  }, [value, paced, restMs]);
  return paced;
}

/** Wall time, anew each second. */
export function useWallTime(): number {
  const [nowMs, setNowMs] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNowMs(Date.now()), 1000);
    return () => clearInterval(timer);
  }, []);
  return nowMs;
}

/** Never negative, as a browser's timer takes its delay modulo 2^32, and never more, should the clock be set back. */
export function restLeftMs(sinceMs: number, restMs: number): number {
  return Math.min(Math.max(sinceMs + restMs - Date.now(), 0), restMs);
}
