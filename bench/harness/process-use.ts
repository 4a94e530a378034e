/** What a running process uses, as Linux's /proc tells it. */
import { readFileSync, readdirSync } from 'node:fs';

const TICKS_PER_SECOND = 100;

export interface ProcessUse {
  cpuSeconds: number;
  residentMiB: number;
  peakResidentMiB: number;
  descriptors: number;
}

export function processUse(pid: number | undefined): ProcessUse {
  const { userTicks, systemTicks } = statOf(String(pid));
  const status = readFileSync(`/proc/${String(pid)}/status`, 'utf8');
  const mebibytes = (key: string) => Number(new RegExp(`${key}:\\s*(\\d+)`).exec(status)?.[1]) / 1024;
  return {
    cpuSeconds: (userTicks + systemTicks) / TICKS_PER_SECOND,
    residentMiB: mebibytes('VmRSS'),
    peakResidentMiB: mebibytes('VmHWM'),
    descriptors: readdirSync(`/proc/${String(pid)}/fd`).length,
  };
}

/** Of a process and its children, running or ended. */
export function familyCpuSeconds(pid: number): number {
  let ticks = statOf(String(pid)).endedChildrenTicks;
  for (const name of readdirSync('/proc').filter((entry) => /^\d+$/.test(entry))) {
    try {
      const { parent, userTicks, systemTicks } = statOf(name);
      if (parent === pid || Number(name) === pid) ticks += userTicks + systemTicks;
    } catch {
      // It has just ended.
    }
  }
  return ticks / TICKS_PER_SECOND;
}

function statOf(pid: string) {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  // The program's name may hold spaces, so fields are counted from its end.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const field = (place: number) => Number(fields[place]);
  return {
    parent: field(1),
    userTicks: field(11),
    systemTicks: field(12),
    endedChildrenTicks: field(13) + field(14),
  };
}
