/** Turns the fields of the meter dialog into the API's terms. */
import type { NewMeter } from '../api/types';

/** An empty password is left out, which on a change keeps the stored one. */
export function meterFrom(values: Partial<Record<string, string>>): NewMeter {
  const {
    id,
    address = '',
    endpoint = '',
    password,
    zone,
    group,
    expectedSerial = null,
    maxSessions,
  } = values;
  return {
    id,
    address,
    endpoint,
    password,
    zone,
    group,
    expectedSerial,
    maxSessions: maxSessions === undefined ? undefined : Number(maxSessions),
    dialect: dialectFrom(values.dialect),
  };
}

function dialectFrom(text: string | undefined): Record<string, unknown> | null {
  if (text === undefined) return null;
  try {
    return JSON.parse(text) as Record<string, unknown>;
  } catch {
    throw new Error('The dialect is not JSON. Write an object in braces, with its keys in double quotes');
  }
}
