/** A table of any number of meters, of which only the rows in sight exist. */
import { useVirtualizer } from '@tanstack/react-virtual';
import { type CSSProperties, useEffect, useRef } from 'react';
import { Link } from 'wouter';
import type { Meter, MeterQuery, MeterSort } from '../api/types';
import { decimal } from '../format/numbers';
import { useZone } from '../state/contexts';
import { Icon } from '../ui/icon';
import { Empty, Failure, Loaded } from '../ui/states';
import { Cells, Heading } from '../ui/table';
import { type MeterColumn, meterColumns } from './meter-columns';
import { type Selection, toggled } from './selection';
import { useFirstPage, useMeterRows } from './use-meter-rows';

const ROW_HEIGHT = 34;
/** Browsers limit an element's height, the strictest to about 17 million pixels. */
const MOST_ROWS = 250_000;

interface Props {
  query: MeterQuery;
  /** In pixels. By default it fills its parent. */
  height?: number;
  brief?: boolean;
  onSort?: (sort: MeterSort) => void;
  selection?: Selection;
}

export function MeterTable(props: Props) {
  const { search, group, state, alarm } = props.query;
  const filtered = [search, group, state, alarm].some(Boolean);
  return (
    <Loaded what="meters" query={useFirstPage(props.query)}>
      {({ total }) => (total === 0 ? <NoRows filtered={filtered} /> : <Rows {...props} total={total} />)}
    </Loaded>
  );
}

function NoRows({ filtered }: { filtered: boolean }) {
  if (!filtered) return <Empty title="No meters are registered">Add a meter, or import an inventory.</Empty>;
  return (
    <Empty title="No meter matches">
      Search for a shorter part of the id, or <Link href="/meters">clear the filters</Link>.
    </Empty>
  );
}

function Rows({ query, height, brief = false, onSort, selection, total }: Props & { total: number }) {
  const scroller = useRef<HTMLDivElement>(null);
  const columns = meterColumns(useZone(), brief);
  const virtualizer = useVirtualizer({
    count: Math.min(total, MOST_ROWS),
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 8,
  });
  const rows = virtualizer.getVirtualItems();
  const { meterAt, error } = useMeterRows(query, rows[0]?.index ?? 0, rows.at(-1)?.index ?? 0);
  const queryKey = JSON.stringify(query);
  useEffect(() => {
    scroller.current?.scrollTo({ top: 0 });
  }, [queryKey]);
  const style = {
    maxHeight: height,
    '--least-width': `${columns.reduce((sum, { width }) => sum + width, 0)}px`,
  };
  return (
    <>
      <Failure error={error} />
      <div
        ref={scroller}
        className="scroller meter-table"
        role="group"
        aria-label="Meter rows"
        tabIndex={0}
        style={style}
      >
        <table className="table" aria-label="Meters" aria-rowcount={total + 1}>
          <thead>
            <tr aria-rowindex={1}>
              {selection && (
                <th scope="col" className="pick">
                  <span className="spoken">Selected</span>
                </th>
              )}
              {columns.map((column) => (
                <Head key={column.sort} column={column} query={query} onSort={onSort} />
              ))}
            </tr>
          </thead>
          <tbody>
            <tr aria-hidden="true" style={{ height: rows[0]?.start ?? 0 }} />
            {rows.map(({ index }) => (
              <Row key={index} index={index} meter={meterAt(index)} columns={columns} selection={selection} />
            ))}
            <tr aria-hidden="true" style={{ height: virtualizer.getTotalSize() - (rows.at(-1)?.end ?? 0) }} />
          </tbody>
        </table>
        {total > MOST_ROWS && (
          <p className="table-more">
            These are the first {decimal(MOST_ROWS)}. Search, filter or sort to reach the others.
          </p>
        )}
      </div>
    </>
  );
}

function Head({ column, query, onSort }: { column: MeterColumn } & Pick<Props, 'query' | 'onSort'>) {
  const direction = query.order === 'desc' ? 'descending' : 'ascending';
  const sorted = query.sort === column.sort;
  const style = { '--width': `${column.width}px` } as CSSProperties;
  return (
    <th scope="col" className={column.look} style={style} aria-sort={sorted ? direction : undefined}>
      {onSort ? (
        <button type="button" onClick={() => onSort(column.sort)}>
          <Heading column={column} />
          {sorted && <Icon name={direction === 'ascending' ? 'up' : 'down'} />}
        </button>
      ) : (
        <Heading column={column} />
      )}
    </th>
  );
}

interface RowProps {
  index: number;
  meter: Meter | undefined;
  columns: MeterColumn[];
  selection: Selection | undefined;
}

function Row({ index, meter, columns, selection }: RowProps) {
  return (
    <tr aria-rowindex={index + 2} style={{ height: ROW_HEIGHT }}>
      {selection && (
        <td className="pick">
          {meter && (
            <input
              type="checkbox"
              aria-label={`Select ${meter.id}`}
              checked={selection.selected.has(meter.id)}
              onChange={() => selection.onChange(toggled(selection.selected, meter.id))}
            />
          )}
        </td>
      )}
      {meter ? <Cells columns={columns} row={meter} /> : <td className="muted">Loading…</td>}
    </tr>
  );
}
