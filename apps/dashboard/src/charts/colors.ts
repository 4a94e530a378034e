/** The design tokens, for what is drawn on a canvas. */

/** What a token such as `--plot-import` comes to in the present theme. */
export function colorOf(token: string, opacity = 1): string {
  const probe = document.body.appendChild(document.createElement('span'));
  probe.style.color = `color-mix(in srgb, var(${token}) ${opacity * 100}%, transparent)`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}
