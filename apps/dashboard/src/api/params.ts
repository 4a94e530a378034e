/** Builds URLs from values that users and meters chose. */
export type Params = Record<string, string | number | boolean | readonly string[] | undefined>;

/** Empty values are left out. */
export function withParams(path: string, params: Params = {}): string {
  const query = Object.entries(params).flatMap(([key, value]) =>
    textsOf(value ?? '')
      .filter(Boolean)
      .map((text) => `${encode(key)}=${text}`),
  );
  return query.length === 0 ? path : `${path}?${query.join('&')}`;
}

/** A meter's path, which is the same in the dashboard and in the API. */
export function meterPath(id: string): string {
  return `/meters/${encodeURIComponent(id)}`;
}

/** The inverse of meterPath. A broken escape is taken as it stands. */
export function meterIdIn(path: string): string {
  const segment = path.split('/')[2] ?? '';
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

/** The API splits a lone value at its commas, and a repeated one never. */
function textsOf(value: NonNullable<Params[string]>): string[] {
  if (typeof value !== 'object') return [encode(value)];
  if (!value.some((item) => item.includes(','))) return [value.map(encode).join(',')];
  return (value.length === 1 ? [...value, ...value] : value).map(encode);
}

/** Colons are legal in a query, and leave times readable. */
function encode(value: string | number | boolean): string {
  return encodeURIComponent(value).replaceAll('%3A', ':');
}
