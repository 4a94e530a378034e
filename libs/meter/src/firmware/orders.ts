/** Carries out what FLAG, the command line and the hex loader ask for. All three end here. */
import { Buffer } from 'node:buffer';
import type { FirmwareCommand, Order } from '../changes.js';
import { CE_PARAMETERS, namesOf, PARAMETERS } from '../chip/parameters.js';
import { writeMemory, writeSfr } from '../memory/xdata.js';
import { closeBilling } from './billing.js';
import { setClock } from './clock.js';
import { enableCe, setParameters, writtenParameters } from './configure.js';
import { type Device, Refusal } from './device.js';
import { eraseEeprom, saveCalibration, savedCalibration, writeEeprom } from './eeprom.js';
import { showItem } from './lcd.js';
import { clearErrors, logParameterChange, setFaults } from './logbook.js';
import { reset } from './power.js';
import { FAULT } from './status-bits.js';

const WRITERS = { xdata: writeMemory, sfr: writeSfr, eeprom: writeEeprom };

export function obey(device: Device, order: Order): void {
  const { mode } = device.chip.power;
  if (mode === 'LCD' || mode === 'SLEEP') throw new Refusal('the MPU has stopped');
  switch (order.kind) {
    case 'write':
      WRITERS[order.space](device, order.address, Buffer.from(order.hex, 'hex'));
      return;
    case 'set-parameters':
      setParameters(device, order.values);
      logParameterChange(device);
      return;
    case 'set-clock':
      setClock(device, order.clockMs);
      return;
    case 'display':
      showItem(device, order.item, order.element);
      return;
    case 'command':
      COMMANDS[order.command](device);
  }
}

const COMMANDS: Record<FirmwareCommand, (device: Device) => void> = {
  'soft-reset': (device) => reset(device, 'command'),
  watchdog: (device) => reset(device, 'watchdog'),
  'save-calibration': (device) => save(device, 'all'),
  'save-ce-data': (device) => {
    if (device.ceRunning) throw new Refusal('stop the CE first, with CE0');
    save(device, 'CE words');
  },
  'restore-calibration': (device) => {
    const values = savedCalibration(device);
    if (!values) throw new Refusal('the EEPROM holds no valid calibration');
    obey(device, { kind: 'set-parameters', values });
  },
  'default-calibration': (device) => {
    const values = { ...device.type.defaults, CalCount: device.setup.parameters.CalCount };
    obey(device, { kind: 'set-parameters', values });
  },
  'erase-eeprom': eraseEeprom,
  'hex-records': (device) => device.updateRam({ hexRecords: true }),
  'power-save': (device) => {
    enableCe(device, false);
    device.updateRam({ powerSave: true });
  },
  'close-billing': closeBilling,
  'clear-errors': clearErrors,
};

function save(device: Device, what: 'all' | 'CE words'): void {
  const CalCount = Math.min(PARAMETERS.CalCount.max, device.setup.parameters.CalCount + 1);
  const live = writtenParameters(device);
  const saved = { ...(what === 'all' ? live : (savedCalibration(device) ?? device.type.defaults)), CalCount };
  for (const name of namesOf(CE_PARAMETERS)) saved[name] = live[name];
  saveCalibration(device, saved);
  setFaults(device, FAULT.calibrationBad, 0);
  obey(device, { kind: 'set-parameters', values: { CalCount } });
}
