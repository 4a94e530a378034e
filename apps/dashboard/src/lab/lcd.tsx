/** The meter's eight-digit display. */
import { digitsOf } from './segments';
import type { Lcd } from './types';

const PITCH = 44;
const SEGMENTS = {
  a: 'M9 4h18',
  b: 'M31 8v20',
  c: 'M31 36v20',
  d: 'M9 60h18',
  e: 'M5 36v20',
  f: 'M5 8v20',
  g: 'M9 32h18',
};

export function Display({ lcd: { text, label, heartbeat } }: { lcd: Lcd }) {
  const digits = digitsOf(text);
  return (
    <figure className="lcd">
      <svg viewBox={`-6 0 ${digits.length * PITCH + 6} 64`} role="img" aria-label={`LCD: ${text || 'blank'}`}>
        {digits.map(({ lit, point }, place) => (
          <g key={place} transform={`translate(${place * PITCH} 0) skewX(-5)`}>
            {Object.entries(SEGMENTS).map(([name, path]) => (
              <path key={name} d={path} data-lit={lit.includes(name)} />
            ))}
            <path d="M39.5 61v.1" data-lit={point || (place === 0 && heartbeat)} />
          </g>
        ))}
      </svg>
      <figcaption>{text !== '' && label}</figcaption>
    </figure>
  );
}
