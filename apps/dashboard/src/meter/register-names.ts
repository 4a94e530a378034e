/** What the common OBIS codes stand for. */

const NAMES = new Map(
  Object.entries({
    'F.F': 'Error register',
    'F.F.0': 'Error register',
    '0.0.0': 'Device address',
    '0.1.0': 'Billing resets',
    '0.1.2': 'Time of billing reset',
    '0.2.0': 'Firmware version',
    '0.9.1': 'Time',
    '0.9.2': 'Date',
    '1.0.0': 'Date and time',
    'C.1.0': 'Serial number',
    'C.7.0': 'Power failures',
    '1.6.0': 'Maximum demand',
    '1.7.0': 'Import power',
    '2.7.0': 'Export power',
    '3.7.0': 'Reactive import power',
    '4.7.0': 'Reactive export power',
    '9.7.0': 'Apparent power',
    '13.7.0': 'Power factor',
    '14.7.0': 'Frequency',
    '16.7.0': 'Net power',
    '31.7.0': 'Current L1',
    '51.7.0': 'Current L2',
    '71.7.0': 'Current L3',
    '91.7.0': 'Neutral current',
    '32.7.0': 'Voltage L1',
    '52.7.0': 'Voltage L2',
    '72.7.0': 'Voltage L3',
  }),
);

const ENERGIES: Partial<Record<string, string>> = {
  1: 'Import',
  2: 'Export',
  3: 'Reactive import',
  4: 'Reactive export',
  9: 'Apparent',
  15: 'Absolute',
  16: 'Net',
};

/** An id as a meter sends it, such as `1-0:1.8.1*03`. Empty for one that is not known, or not of electricity. */
export function registerName(id: string): string {
  const [, code = '', billing] = /^(?:[01]-\d+:)?([\dA-Z.]+)(?:[*&](\d+))?$/.exec(id) ?? [];
  const name = NAMES.get(code.replace(/^96\./, 'C.')) ?? energyName(code);
  return name !== '' && billing !== undefined && billing !== '255'
    ? `${name}, billing period ${billing}`
    : name;
}

function energyName(code: string): string {
  const [, quantity = '', tariff] = /^(\d+)\.8\.(\d)$/.exec(code) ?? [];
  const name = ENERGIES[quantity];
  if (name === undefined) return '';
  return tariff === '0' ? `${name} energy` : `${name}, tariff ${tariff ?? ''}`;
}
