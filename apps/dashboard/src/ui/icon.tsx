/** Line icons on a 16-pixel grid. Each stands beside words, so screen readers pass over them. */

export const ICON_PATHS = {
  check: 'M3.5 8.5l3 3 6-7',
  cross: 'M4 4l8 8M12 4l-8 8',
  bang: 'M8 3.5v5.5M8 12.4v.1',
  slash: 'M11.5 4.5l-7 7',
  dot: 'M8 8v.1',
  minus: 'M3.5 8h9',
  plus: 'M3.5 8h9M8 3.5v9',
  left: 'M10 3.5L5.5 8l4.5 4.5',
  right: 'M6 3.5L10.5 8 6 12.5',
  up: 'M8 13V3.5M4.5 7L8 3.5 11.5 7',
  down: 'M8 3v9.5M4.5 9L8 12.5 11.5 9',
  warning: 'M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1',
  download: 'M8 2.5v8M5 7.5l3 3 3-3M3 13.5h10',
  upload: 'M8 10.5v-8M5 5.5l3-3 3 3M3 13.5h10',
  refresh: 'M13 8a5 5 0 1 1-1.7-3.75M12 1.5v3.3H8.7',
  settings: 'M2.5 5h6M11.5 5h2M10 3v4M2.5 11h2M7.5 11h6M6 9v4',
  lock: 'M3.5 7.5h9v6h-9zM5.5 7.5V5a2.5 2.5 0 0 1 5 0v2.5',
};

export type IconName = keyof typeof ICON_PATHS;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={ICON_PATHS[name]} />
    </svg>
  );
}
