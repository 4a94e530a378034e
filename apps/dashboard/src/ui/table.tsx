/** Plain tables, and tables of a list that comes in pages. */
import type { ReactNode } from 'react';
import { isUnknown } from '../api/api-error';
import type { List } from '../api/queries';
import { sentence } from '../format/words';
import { Button } from './button';
import { Empty, Loaded } from './states';

export interface Column<Row> {
  heading: string;
  /** A unit or zone, shown after the heading. */
  unit?: string;
  cell: (row: Row) => ReactNode;
  /** `number` aligns right, `prose` wraps, and `wide-only` is left out on a phone. */
  look?: string;
}

interface Props<Row> {
  label: string;
  columns: readonly Column<Row>[];
  keyOf?: (row: Row) => string;
  /** Scrolls within this many pixels. */
  maxHeight?: number | undefined;
  /** On a phone each row becomes a card, for a table that would be too wide there. */
  cards?: boolean;
}

export function Table<Row>(props: Props<Row> & { rows: readonly Row[]; children?: ReactNode }) {
  const { label, columns, rows, keyOf, maxHeight, cards = false, children } = props;
  return (
    <div className="scroller" role="group" aria-label={label} tabIndex={0} style={{ maxHeight }}>
      <table className={cards ? 'table cards' : 'table'} aria-label={label}>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column.heading} scope="col" className={column.look}>
                <Heading column={column} />
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, place) => (
            <tr key={keyOf?.(row) ?? place}>
              <Cells columns={columns} row={row} />
            </tr>
          ))}
        </tbody>
      </table>
      {children}
    </div>
  );
}

export function ListTable<Row>({
  list,
  empty,
  ...table
}: Props<Row> & { list: List<Row>; empty: ReactNode }) {
  if (isUnknown(list.error))
    return (
      <Empty title="Check the filters">
        {list.error.status === 404
          ? 'They name a meter or group that there is not. A meter needs its whole id.'
          : sentence(list.error.message)}
      </Empty>
    );
  return (
    <Loaded what={table.label.toLowerCase()} query={list}>
      {(rows) =>
        rows.length === 0 ? (
          empty
        ) : (
          <Table {...table} rows={rows} cards>
            <ShowMore list={list} />
          </Table>
        )
      }
    </Loaded>
  );
}

export function ShowMore<Row>({ list }: { list: List<Row> }) {
  if (!list.hasNextPage) return null;
  return (
    <div className="table-more">
      <Button busy={list.isFetchingNextPage} onClick={() => void list.fetchNextPage()}>
        Show more
      </Button>
    </div>
  );
}

export function Heading({ column }: { column: Pick<Column<never>, 'heading' | 'unit'> }) {
  return (
    <>
      {column.heading} {column.unit && <span className="unit">{column.unit}</span>}
    </>
  );
}

export function Cells<Row>({ columns, row }: { columns: readonly Column<Row>[]; row: Row }) {
  return columns.map(({ heading, unit, cell, look }) => (
    <td key={heading} className={look} data-heading={heading} data-unit={unit}>
      {cell(row)}
    </td>
  ));
}
