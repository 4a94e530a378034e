/** The fleet's headline figures. */
import type { Fleet } from '../api/types';
import { NONE, counted, decimal, duration, percent, scaled, written } from '../format/numbers';
import { ALARM_NAMES } from '../format/words';
import { useZone } from '../state/contexts';
import { Stat, Stats } from '../ui/stats';

/** Below this, read success and completeness are marked. */
const HEALTHY_SHARE = 0.99;

export function FleetStats({ fleet }: { fleet: Fleet }) {
  const { power, today, reads, completeness } = fleet;
  const zone = useZone();
  return (
    <Stats>
      <Stat
        label="Import now"
        figure={scaled(power.importKW, 'W')}
        note={`Export ${written(scaled(power.exportKW, 'W'))}`}
      />
      <Stat
        label="Energy today"
        figure={scaled(today.importKWh, 'Wh')}
        note={`Export ${written(scaled(today.exportKWh, 'Wh'))}${today.zone === zone ? '' : ` · day in ${today.zone}`}`}
      />
      <Stat
        label="Meters read"
        figure={{ value: decimal(fleet.metersRead), unit: `of ${decimal(fleet.meters)}` }}
        note={`${decimal(fleet.metersFailing)} failing`}
        worrying={fleet.metersFailing > 0}
        href="/meters?sort=state&order=desc"
      />
      <Stat
        label="Read success"
        figure={percent(reads.successRate)}
        note={`${counted(reads.ok + reads.failed, 'attempt')} in 15\u00a0min`}
        worrying={(reads.successRate ?? 1) < HEALTHY_SHARE}
      />
      <Stat
        label="Completeness"
        figure={percent(completeness)}
        note={
          fleet.periodsEstimated > 0
            ? `${counted(fleet.periodsEstimated, 'period')} estimated`
            : `${counted(fleet.periodsStored, 'period')} stored`
        }
        worrying={(completeness ?? 1) < HEALTHY_SHARE}
      />
      <Latency latencyMs={reads.latencyMs} />
      <Stat
        label="Backlog"
        figure={{ value: decimal(fleet.backlog), unit: fleet.backlog === 1 ? 'meter' : 'meters' }}
        note={`${decimal(fleet.metersCaughtUp)} caught up`}
      />
      <Stat
        label="Open alarms"
        figure={{ value: decimal(fleet.openAlarms), unit: '' }}
        note={commonestAlarms(fleet)}
        worrying={fleet.openAlarms > 0}
        href="/alarms"
      />
    </Stats>
  );
}

function Latency({ latencyMs }: Pick<Fleet['reads'], 'latencyMs'>) {
  if (!latencyMs)
    return <Stat label="Read latency" figure={{ value: NONE, unit: 'ms' }} note="No attempts in 15 min" />;
  const { p50, p95, p99 } = latencyMs;
  return (
    <Stat
      label="Read latency, p95"
      figure={duration(p95)}
      note={`p50 ${written(duration(p50))} · p99\u00a0${written(duration(p99))}`}
    />
  );
}

function commonestAlarms({ alarms, openAlarms }: Fleet): string {
  const counts = Object.entries(ALARM_NAMES)
    .map(([kind, name]) => ({ name, count: alarms[kind as keyof typeof alarms] }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count);
  const [commonest] = counts;
  if (!commonest) return 'All clear';
  const others = openAlarms - commonest.count;
  return `${decimal(commonest.count)} ${commonest.name.toLowerCase()}${others > 0 ? `, ${decimal(others)} other` : ''}`;
}
