/** A meter's headline figures. */
import type { Meter } from '../api/types';
import { NONE, decimal, drift } from '../format/numbers';
import { dateMinute, dateTime } from '../format/times';
import { useZone } from '../state/contexts';
import { Stat, Stats } from '../ui/stats';

export function MeterStats({ meter }: { meter: Meter }) {
  const zone = useZone();
  const [date, time = NONE] = dateTime(meter.lastReadAt, zone).split(' ');
  const newest = meter.lastPeriodEnd === null ? 'None yet' : `To ${dateMinute(meter.lastPeriodEnd, zone)}`;
  return (
    <Stats>
      <Stat
        label="Power"
        figure={{ value: decimal(meter.powerKW, 3), unit: 'kW' }}
        note="Import less export"
      />
      <Stat
        label="Import"
        figure={{ value: decimal(meter.importKWh, 3), unit: 'kWh' }}
        note="Register 1.8.0"
      />
      <Stat
        label="Export"
        figure={{ value: decimal(meter.exportKWh, 3), unit: 'kWh' }}
        note="Register 2.8.0"
      />
      <Stat
        label="Last read"
        figure={{ value: time, unit: '' }}
        note={meter.lastReadAt === null ? 'Never' : `${date} ${zone}`}
      />
      <Stat
        label="Periods stored"
        figure={{
          value: decimal(meter.periodsStored),
          unit: meter.periodsEstimated > 0 ? `${decimal(meter.periodsEstimated)} estimated` : '',
        }}
        note={newest}
      />
      <Stat
        label="Clock drift"
        figure={drift(meter.driftMs)}
        note="Meter time less true time"
        worrying={meter.alarms.includes('drift')}
      />
    </Stats>
  );
}
