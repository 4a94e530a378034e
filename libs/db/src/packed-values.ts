/** A readout's values as they are stored: arrays in place of objects, which halves a row. */

export interface StoredValue {
  id: string;
  value: string;
  unit?: string | undefined;
  /** Further brackets of the same data set. */
  extra?: readonly unknown[] | undefined;
}

type Packed = [id: string, value: string, unit?: string | null, extra?: readonly unknown[]];

/** Gives JSON text. */
export function packValues(values: readonly StoredValue[]): string {
  return JSON.stringify(
    values.map(({ id, value, unit, extra }): Packed => {
      if (extra) return [id, value, unit ?? null, extra];
      return unit === undefined ? [id, value] : [id, value, unit];
    }),
  );
}

/** Takes the column as pg or Prisma has parsed it. */
export function unpackValues(column: unknown): StoredValue[] {
  return (column as Packed[]).map(([id, value, unit, extra]) => ({
    id,
    value,
    ...(typeof unit === 'string' && { unit }),
    ...(extra && { extra }),
  }));
}
