/** The last readout, value for value as the meter sent it. */
import type { Reading, Value } from '../api/types';
import { Panel } from '../ui/panel';
import { Empty } from '../ui/states';
import { type Column, Table } from '../ui/table';
import { registerName } from './register-names';

const COLUMNS: Column<Value>[] = [
  { heading: 'OBIS', cell: ({ id }) => <code>{id}</code> },
  { heading: 'Register', cell: ({ id }) => registerName(id), look: 'prose short' },
  {
    heading: 'Value',
    look: 'number',
    cell: (value) =>
      [value, ...(value.extra ?? [])].map((bracket, place) => (
        <div key={place}>
          {bracket.value} <span className="unit">{bracket.unit}</span>
        </div>
      )),
  },
];

export function RegistersPanel({ reading, columns }: { reading: Reading | null; columns: number }) {
  return (
    <Panel title="Registers" note={reading?.identification} columns={columns} flush>
      {reading ? (
        <RegisterTable values={reading.values} maxHeight={316} />
      ) : (
        <Empty title="Not read yet">Press Read now, or wait for its turn.</Empty>
      )}
    </Panel>
  );
}

export function RegisterTable({ values, maxHeight }: { values: Value[]; maxHeight: number }) {
  return <Table label="Register values" columns={COLUMNS} rows={values} maxHeight={maxHeight} />;
}
