/** The faults and events that the simulator knows, with the parameters that a form offers for each. */

export interface Parameter {
  key: string;
  label: string;
  /** What the simulator takes if the field stays empty. */
  usual?: string;
  numeric?: boolean;
  choices?: readonly string[];
}

export interface Kind {
  name: string;
  effect: string;
  parameters?: readonly Parameter[];
  /** It happens at an instant, and has no length. */
  instant?: boolean;
}

const TIMES: Parameter = { key: 'times', label: 'Messages hit', usual: 'all', numeric: true };
const gap = (usual: string): Parameter => ({ key: 'gap', label: 'Time between', usual });
const amount = (key: string, label: string, usual?: string): Parameter => ({
  key,
  label,
  usual,
  numeric: true,
});

export const FAULT_KINDS: Record<string, Kind> = {
  'bad-bcc': { name: 'Bad BCC', effect: 'Data arrives with a wrong check character.', parameters: [TIMES] },
  corrupt: {
    name: 'Corrupt data',
    effect: 'One digit of the data changes, and the BCC shows it.',
    parameters: [TIMES],
  },
  truncate: { name: 'Truncated data', effect: 'Data stops before its end.', parameters: [TIMES] },
  disconnect: { name: 'Disconnect', effect: 'The connection closes in the middle of data.' },
  refuse: { name: 'Refused connection', effect: 'The connection is reset as it opens.' },
  silent: { name: 'Silence', effect: 'The meter says nothing.' },
  latency: {
    name: 'Latency',
    effect: 'Each reply comes late.',
    parameters: [
      { key: 'delay', label: 'Delay', usual: '200ms' },
      { key: 'jitter', label: 'Jitter', usual: '100ms' },
    ],
  },
  echo: { name: 'Echo', effect: 'The reader hears its own bytes before each reply.' },
  noise: {
    name: 'Noise',
    effect: 'Stray bytes come before the identification.',
    parameters: [amount('bytes', 'Bytes', '12')],
  },
  parity: { name: 'Parity bit', effect: 'Replies carry even parity in bit 7.' },
  fragment: {
    name: 'Fragments',
    effect: 'Each message comes in pieces.',
    parameters: [amount('pieces', 'Pieces', '6'), gap('5ms')],
  },
  drip: {
    name: 'Drip',
    effect: 'The first bytes of data come one by one.',
    parameters: [amount('bytes', 'Bytes', '40'), gap('25ms')],
  },
  nak: { name: 'NAK', effect: 'Commands draw a NAK and are not run.', parameters: [TIMES] },
  'error-reply': {
    name: 'Error reply',
    effect: 'Commands draw an error message and are not run.',
    parameters: [{ key: 'text', label: 'Message', usual: 'ERROR08 BUSY' }, TIMES],
  },
  'wrong-password': { name: 'Wrong password', effect: 'The right password is refused.' },
};

export const EVENT_KINDS: Record<string, Kind> = {
  outage: {
    name: 'Outage',
    effect: 'The mains fail. The meter saves its registers and goes on its battery.',
  },
  sag: { name: 'Sag', effect: 'The voltage falls.', parameters: [amount('volts', 'Voltage (V)', '60')] },
  swell: { name: 'Swell', effect: 'The voltage rises.', parameters: [amount('volts', 'Voltage (V)', '415')] },
  tamper: {
    name: 'Tamper',
    effect: 'Someone keeps part of the load from being measured.',
    parameters: [
      { key: 'method', label: 'Method', choices: ['magnetic', 'neutral', 'bypass'] },
      amount('loss', 'Loss (0 to 1)', '0.5'),
    ],
  },
  'clock-jump': {
    name: 'Clock jump',
    effect: 'The meter’s clock jumps; with a minus, back.',
    parameters: [{ key: 'by', label: 'By', usual: '10m' }],
    instant: true,
  },
  'battery-flat': { name: 'Flat battery', effect: 'The battery is empty, so an outage loses the clock.' },
  'watchdog-reset': {
    name: 'Watchdog reset',
    effect: 'The firmware restarts, and loses unsaved settings.',
    instant: true,
  },
  'meter-swap': {
    name: 'Meter swap',
    effect: 'A new meter takes the address, with its registers at zero.',
    instant: true,
  },
  'load-step': {
    name: 'Load step',
    effect: 'The load is multiplied, or power is added to it.',
    parameters: [amount('factor', 'Factor'), amount('watts', 'Added power (W)')],
  },
  temperature: {
    name: 'Temperature',
    effect: 'The air around the meter warms or cools.',
    parameters: [amount('celsius', 'Temperature (°C)', '60')],
  },
  button: { name: 'Button press', effect: 'Someone presses the push button.', instant: true },
};
