/** Measures an element, for what is drawn on a canvas. */
import { type RefObject, useEffect, useState } from 'react';

/** A browser shrinks the window to nothing for a moment while it captures a whole page. */
const LEAST_WINDOW_PX = 100;

/** In CSS pixels; 0 until it has been laid out. */
export function useWidth(element: RefObject<HTMLElement | null>): number {
  const [width, setWidth] = useState(0);
  useEffect(() => {
    const observer = new ResizeObserver(([entry]) => {
      if (entry && innerWidth >= LEAST_WINDOW_PX) setWidth(Math.floor(entry.contentRect.width));
    });
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, [element]);
  return width;
}
