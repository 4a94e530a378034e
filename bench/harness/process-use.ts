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
  const stat = readFileSync(`/proc/${String(pid)}/stat`, 'utf8');
  // After the program's name, which may hold spaces, user and system time are the 12th and 13th fields.
  const [user, system] = stat
    .slice(stat.lastIndexOf(')') + 2)
    .split(' ')
    .slice(11, 13);
  const status = readFileSync(`/proc/${String(pid)}/status`, 'utf8');
  const mebibytes = (key: string) => Number(new RegExp(`${key}:\\s*(\\d+)`).exec(status)?.[1]) / 1024;
  return {
    cpuSeconds: (Number(user) + Number(system)) / TICKS_PER_SECOND,
    residentMiB: mebibytes('VmRSS'),
    peakResidentMiB: mebibytes('VmHWM'),
    descriptors: readdirSync(`/proc/${String(pid)}/fd`).length,
  };
}
