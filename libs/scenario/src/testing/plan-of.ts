import { FleetPlan } from '../plan.js';
import { resolveScenario } from '../scenario.js';

/** The plan of a scenario that starts at `START_MS`. */
export function planOf(input: object): FleetPlan {
  const { basis, changes } = resolveScenario(input, START_MS).fleet;
  const plan = new FleetPlan(basis);
  for (const change of changes) plan.apply(change);
  return plan;
}

export const START_MS = Date.UTC(2026, 2, 10);
