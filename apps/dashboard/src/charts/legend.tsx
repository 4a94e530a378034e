/** Names a plot's lines, and the kinds of band that it has. */
import { useEffect, useRef } from 'react';
import { useTheme } from '../state/preferences';
import { BAND_NAMES, type Band, type BandKind } from './bands';
import { fillHatched, hatchTile } from './hatching';
import type { Line } from './plot';

export function Legend({ lines, bands }: { lines: readonly Line[]; bands: readonly Band[] }) {
  return (
    <div className="legend">
      {lines
        .filter(({ name }) => name !== '')
        .map(({ name, color, shape }) => (
          <span key={name}>
            <span
              className="line-sample"
              style={{ color: `var(${color})`, borderTopStyle: shape === 'dashed' ? 'dashed' : 'solid' }}
            />
            {name}
          </span>
        ))}
      {[...new Set(bands.map(({ kind }) => kind))].map((kind) => (
        <span key={kind}>
          <HatchSample kind={kind} />
          {BAND_NAMES[kind]}
        </span>
      ))}
    </div>
  );
}

function HatchSample({ kind }: { kind: BandKind }) {
  const element = useRef<HTMLCanvasElement>(null);
  const theme = useTheme();
  useEffect(() => {
    const context = element.current?.getContext('2d');
    if (!context) return;
    const { canvas } = context;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    fillHatched(context, hatchTile(kind), 0, 0, canvas.width, canvas.height);
  }, [kind, theme]);
  return <canvas ref={element} aria-hidden="true" />;
}
