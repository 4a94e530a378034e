/** Which pages of the server's list a table's visible rows lie on. */
export const PAGE_ROWS = 100;

/** The offset of each page that holds a row from `first` to `last`. */
export function offsetsFor(first: number, last: number): number[] {
  const [firstPage, lastPage] = [Math.floor(first / PAGE_ROWS), Math.floor(last / PAGE_ROWS)];
  return Array.from({ length: lastPage - firstPage + 1 }, (_, step) => (firstPage + step) * PAGE_ROWS);
}
