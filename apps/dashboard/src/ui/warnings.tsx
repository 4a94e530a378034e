/** What a server had to say about a file or a comparison. */
import { sentence } from '../format/words';
import { Notice } from './states';

export function Warnings({ warnings }: { warnings: readonly string[] }) {
  if (warnings.length === 0) return null;
  return (
    <Notice tone="warning">
      {warnings.map((warning, place) => (
        <p key={place}>{sentence(warning)}</p>
      ))}
    </Notice>
  );
}
