/** What a terminal would show of a meter's output. */

const MOST_CHARACTERS = 50_000;

/** Every line end becomes one newline, other control characters go, and only the newest part is kept. */
export function appended(transcript: string, output: string): string {
  return (transcript + output.replace(/\r\n?/g, '\n').replace(/[^\P{Cc}\n\t]/gu, '')).slice(-MOST_CHARACTERS);
}

/** Typed or pasted lines, each ended as the Enter key of a terminal ends it. */
export function keystrokes(text: string): string {
  return `${text.replace(/[\r\n]+$/, '').replace(/\r?\n/g, '\r')}\r`;
}
