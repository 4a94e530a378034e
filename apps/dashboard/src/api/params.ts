/** Builds URLs from values that users and meters chose. */
export type Params = Record<string, string | number | boolean | readonly string[] | undefined>;

/** Empty values are left out, and lists are joined by commas. */
export function withParams(path: string, params: Params = {}): string {
  const query = Object.entries(params)
    .map(([key, value]) => [key, [value ?? []].flat().map(encode).join(',')] as const)
    .filter(([, text]) => text !== '')
    .map(([key, text]) => `${encode(key)}=${text}`);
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

/** Colons are legal in a query, and leave times readable. */
function encode(value: string | number | boolean): string {
  return encodeURIComponent(value).replaceAll('%3A', ':');
}
