/** Pieces of messages. Other people's text is made safe to show. */

/** Escapes control characters, so that text cannot steer a terminal or forge a line of a log. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** Quotes a value for a message, cut to a length that fits on a line. */
export function quoted(text: string, maxLength = 60): string {
  return `"${printable(text.length > maxLength ? `${text.slice(0, maxLength)}...` : text)}"`;
}

/** `1 row`, `1,200 rows`. */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}
