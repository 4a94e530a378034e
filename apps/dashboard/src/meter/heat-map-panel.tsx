/** A meter's last two weeks, a cell for each hour. */
import { type CSSProperties, memo } from 'react';
import { useApi, useRefetchOn } from '../api/queries';
import type { Meter, Series } from '../api/types';
import { NONE, decimal } from '../format/numbers';
import { dayName } from '../format/times';
import { useZone } from '../state/contexts';
import { Panel } from '../ui/panel';
import { Empty, Loaded } from '../ui/states';
import { type Hour, daysOf, peakOf } from './heat-map';
import { periodsSign } from './meter-power';

const HOURS = Array.from({ length: 24 }, (_, hour) => String(hour).padStart(2, '0'));
/** The share of colour in the hottest cell, in percent. Text is still easy to read on it. */
const MOST_HEAT = 55;

export function HeatMapPanel({ meter }: { meter: Meter }) {
  const zone = useZone();
  const series = useApi<Series>('/series', { meter: meter.id, step: '1h', last: '14d', zone });
  useRefetchOn(series, periodsSign(meter), 2000);
  return (
    <Panel
      title="Energy by day and hour"
      note={`kWh, import less export · ${zone} · a dashed cell holds estimates`}
    >
      <Loaded what="the heat map" query={series}>
        {({ points }) =>
          points.length === 0 ? (
            <Empty title="No periods are stored yet">The heat map fills as the load profile is read.</Empty>
          ) : (
            <HeatMap points={points} zone={zone} />
          )
        }
      </Loaded>
    </Panel>
  );
}

const HeatMap = memo(function HeatMap({ points, zone }: Pick<Series, 'points' | 'zone'>) {
  const days = daysOf(points, zone);
  const peakKWh = peakOf(days);
  return (
    <div className="scroller" role="group" aria-label="Heat map" tabIndex={0}>
      <table className="heat-map" aria-label="Energy in each hour">
        <thead>
          <tr>
            <th scope="col">Day</th>
            {HOURS.map((hour) => (
              <th key={hour} scope="col">
                {hour}
              </th>
            ))}
            <th scope="col" className="total">
              Total
            </th>
          </tr>
        </thead>
        <tbody>
          {days.map(({ date, hours, netKWh }) => (
            <tr key={date}>
              <th scope="row">{dayName(date)}</th>
              {hours.map((hour, place) => (
                <Cell key={place} hour={hour} peakKWh={peakKWh} />
              ))}
              <td className="total">{decimal(netKWh, 2)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
});

function Cell({ hour, peakKWh }: { hour: Hour | undefined; peakKWh: number }) {
  if (!hour) return <td className="muted">{NONE}</td>;
  const heat = 4 + (MOST_HEAT - 4) * (Math.abs(hour.netKWh) / (peakKWh || 1));
  return (
    <td
      data-export={hour.netKWh < 0}
      data-estimated={hour.estimated}
      style={{ '--heat': heat } as CSSProperties}
    >
      {decimal(hour.netKWh, peakKWh < 10 ? 2 : peakKWh < 100 ? 1 : 0)}
      {hour.estimated && <span className="spoken"> estimated</span>}
    </td>
  );
}
