/** Figures as lines of text. */
import { type Figure, median, meetsTarget, ratioOf } from './figures.js';

const NUMBER = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });

export function describeFigure(figure: Figure): string {
  const { name, unit, samples, baseline, target } = figure;
  const lines = [`  ${name}: ${withSpread(samples, unit)}`];
  if (baseline)
    lines.push(
      `    baseline, ${baseline.name}: ${withSpread(baseline.samples, unit)}; ratio ${NUMBER.format(ratioOf(figure))}`,
    );
  if (target) {
    const bounds = [
      target.atLeast !== undefined && `at least ${target.atLeast} ${unit}`,
      target.atMost !== undefined && `at most ${target.atMost} ${unit}`,
      target.ratioAtLeast !== undefined && `ratio at least ${target.ratioAtLeast}`,
      target.ratioAtMost !== undefined && `ratio at most ${target.ratioAtMost}`,
    ];
    lines.push(
      `    target, ${bounds.filter(Boolean).join(' and ')}: ${meetsTarget(figure) ? 'met' : 'MISSED'}`,
    );
  }
  return lines.join('\n');
}

function withSpread(samples: number[], unit: string): string {
  const spread =
    samples.length === 1
      ? 'one sample'
      : `${NUMBER.format(Math.min(...samples))} to ${NUMBER.format(Math.max(...samples))}, ${samples.length} samples`;
  return `${NUMBER.format(median(samples))} ${unit} (${spread})`;
}
