/** The style sheet of a run's page. */
import { markup } from './markup.js';

export const PAGE_STYLE = markup`
:root { color-scheme: light dark; --page: #f6f7f9; --card: #fff; --ink: #1b2230; --soft: #596377; --rule: #dfe3ea;
  --good: #146c3c; --bad: #c0262d; --first: #2563c9; --second: #b86a00; }
@media (prefers-color-scheme: dark) { :root { --page: #12161d; --card: #1a202a; --ink: #e6eaf1; --soft: #9aa5b8;
  --rule: #2e3644; --good: #5fd08d; --bad: #ff8085; --first: #74a7ff; --second: #f2b24d; } }
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, sans-serif; }
main { max-width: 1120px; margin: auto; padding: 28px 16px 48px; }
h1 { margin: 0; font-size: 26px; overflow-wrap: anywhere; }
h2 { margin: 28px 0 10px; font-size: 17px; }
p { margin: 6px 0; color: var(--soft); overflow-wrap: anywhere; }
.verdict { margin-right: 12px; padding: 3px 12px; border: 2px solid; border-radius: 6px; font-size: 18px; vertical-align: 3px; }
.good { color: var(--good); } .bad { color: var(--bad); } .first { color: var(--first); } .second { color: var(--second); }
.card, figure, .tiles div { margin: 0; padding: 12px 16px; background: var(--card); border: 1px solid var(--rule); border-radius: 8px; }
.card { overflow-x: auto; }
.tiles, .charts { display: grid; gap: 12px; margin: 0; }
.tiles { grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); margin-top: 20px; }
.tiles dt { color: var(--soft); } .tiles dt::first-letter { text-transform: uppercase; }
.tiles dd { margin: 0; font-size: 24px; font-weight: 600; }
.charts { grid-template-columns: repeat(auto-fill, minmax(min(440px, 100%), 1fr)); }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 16px 5px 0; text-align: left; vertical-align: top; }
th { width: 1%; font-weight: 600; white-space: nowrap; }
.card tr + tr > * { border-top: 1px solid var(--rule); }
.tight { white-space: nowrap; } .remarks { width: 100%; min-width: 240px; color: var(--soft); }
ul.card { padding-left: 34px; overflow-wrap: anywhere; }
.warning { margin-top: 12px; border-left: 4px solid var(--second); color: var(--ink); }
figcaption { margin-bottom: 8px; font-weight: 600; }
.key { display: inline-block; margin-left: 14px; font-size: 13px; font-weight: 400; }
.key::before { content: ''; display: inline-block; width: 14px; margin-right: 5px; border-top: 3px solid; vertical-align: 3px; }
svg { display: block; width: 100%; }
svg text { fill: var(--soft); font-size: 11px; }
polyline { fill: none; stroke: currentColor; stroke-width: 1.6; stroke-linejoin: round; }
.grid { stroke: var(--rule); } .mark { stroke: var(--soft); stroke-dasharray: 3 3; }
.bars th, .bars td { padding-block: 1px; font-size: 13px; font-weight: 400; vertical-align: middle; }
.number { width: 1%; text-align: right; white-space: nowrap; }
.track i { display: block; min-width: 1px; height: 10px; background: var(--first); border-radius: 2px; }
`;
