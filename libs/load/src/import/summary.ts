/** How a load file was understood, as `flagfleet profile --json` prints it. */
export interface ProfileSummary {
  importKWh: string;
  exportKWh: string;
  start: string;
  end: string;
  warnings: string[];
}
