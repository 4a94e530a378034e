/** Made-up exports that no preset knows. Each holds 17 June 2025, with 19.2 kWh of import and some with 2.4 of export. */
import { describe, expect, it } from 'vitest';
import { HOUR_MS } from '@app/core';
import { type Lines, countedWh, every, inWh, kilo, outWh, read, written } from '../testing/files.js';

const day = (line: Parameters<typeof every>[2]) => every(15, 96, line);
const hourly = (line: Parameters<typeof every>[2]) => every(60, 24, line);
const readings = (line: Parameters<typeof every>[2]) => every(15, 97, line);
const [used, fed] = [(i: number) => kilo(inWh(i)), (i: number) => kilo(outWh(i))];
const [usedComma, fedComma] = [(i: number) => kilo(inWh(i), ','), (i: number) => kilo(outWh(i), ',')];
const [usedSoFar, fedSoFar] = [
  (i: number) => kilo(8e6 + countedWh(inWh, i)),
  (i: number) => kilo(3e6 + countedWh(outWh, i)),
];
const hourWh = (i: number) => (i % 2 ? 1100 : 500);
const twelve = (ms: number) =>
  new Date(ms).toLocaleTimeString('en-US', { timeZone: 'UTC', timeStyle: 'short' });

// prettier-ignore
const IMPORT_ONLY: Record<string, Lines> = {
  'a German load curve with status and reactive power': [
    'Lastgang;Zählpunkt DE0001234', 'Zeitraum;17.06.2025 - 18.06.2025', '', 'Datum;Uhrzeit;Wirkleistung [kW];Status;Blindleistung [kvar];Status',
    day((t, i, end) => `${t.dotted};${i === 95 ? '24:00' : end.hm};${kilo(4 * inWh(i), ',')};W;0,120;W`),
  ],
  'an Austrian portal': [
    'Datum;Zeit von;Zeit bis;AT001000000000000000100 - Verbrauch [kWh];;',
    day((t, i, end) => `${t.dotted};${t.hm}:00;${end.hm}:00;${usedComma(i)};;`),
  ],
  'a Danish data hub': [
    'MålepunktsID;Fra_dato;Til_dato;Mængde;Måleenhed;Kvalitet;Type',
    hourly((t, i, end) => `571313100000000001;${t.dotted} ${t.hm};${end.dotted} ${end.hm};${kilo(hourWh(i), ',')};KWH;Målt;Tidsserie`),
  ],
  'a Norwegian data hub': [
    'Fra;Til;KWH 60 Forbruk;Kvalitet',
    hourly((t, i, end) => `${t.dotted} ${t.hm};${end.dotted} ${end.hm};${kilo(hourWh(i), ',')};Avlest`),
  ],
  'a Finnish data hub': [
    'Mittauspisteen tunnus;Tuotteen tyyppi;Resoluutio;Yksikkötyyppi;Lukeman tyyppi;Alkuaika;Määrä;Laatu',
    day((t, i) => `643000000000000001;8716867000030;PT15M;kWh;BN01;${t.ymd}T${t.hm}:00Z;${usedComma(i)}000;OK`),
  ],
  'a Swedish retailer, with price and temperature': [
    'Tidpunkt;Förbrukning (kWh);Spotpris (öre/kWh);Kostnad (kr);Utetemperatur',
    hourly((t, i) => `${t.at};${kilo(hourWh(i), ',')};84,2;1,20;14,5`),
  ],
  'a Czech distributor, stamped at the end': [
    'Datum;Činná spotřeba +A [kW];Stav', day((_, i, end) => `${end.dotted} ${end.hm}:00;${kilo(4 * inWh(i), ',')};naměřená data OK`),
  ],
  'a Japanese retailer': ['日付,時刻,使用量(kWh)', day((t, i) => `${t.ymd.replaceAll('-', '/')},${t.hm},${used(i)}`)],
  'a Russian meter': ['Дата;Время;Потребление, кВт·ч', day((t, i) => `${t.dotted};${t.hm};${usedComma(i)}`)],
  'an American utility, with a twelve-hour clock and money': [
    'Account,123456789', 'Service address,"1 W Main St"', '', 'Usage Date,Interval,kWh,Cost,Temperature (F)',
    day((t, i) => `${t.mdy},${twelve(t.ms)},${used(i)},$0.03,71`),
  ],
  'an American utility with energy and demand': [
    'Meter Number,Date,Start Time,Duration,Consumption (kWh),Peak Demand (kW)',
    day((t, i) => `0551234,${t.mdy},${twelve(t.ms)},15,${used(i)},${kilo(6 * inWh(i))}`),
  ],
  'a market file by hour ending': ['Date,Hour Ending,Load (MW)', hourly((t, i) => `${t.mdy},${i + 1},${hourWh(i) / 1e6}`)],
  'settlement periods': [
    'MPAN,Settlement Date,Settlement Period,kWh', every(30, 48, (t, i) => `1200000000001,${t.dmy},${i + 1},${i % 2 ? 0.45 : 0.35}`),
  ],
  'a British row per day, with a total': [
    `Site Name,Meter,Reading Date,Units,Total,${every(30, 48, (_, _i, end) => end.hm).join()}`,
    `Depot,K01,17/06/2025,kWh,19.2,${every(30, 48, (_, i) => (i % 2 ? '0.45' : '0.35')).join()}`,
  ],
  'a row per day with a flag after each value': [
    `Date,${hourly((_, i) => `kWh_${i + 1},Flag_${i + 1}`).join()}`, `2025-06-17,${hourly((_, i) => `${kilo(hourWh(i))},A`).join()}`,
  ],
  'a three-phase analyser': [
    'Date,Time,U1 (V),U2 (V),U3 (V),I1 (A),I2 (A),I3 (A),P1 (W),P2 (W),P3 (W),PF,Freq (Hz)',
    day((t, i) => `${t.ymd},${t.hm},230.1,231.2,229.9,1.2,1.1,2.3,${inWh(i)},${inWh(i)},${2 * inWh(i)},0.95,50.01`),
  ],
  'the same with its sum': [
    'Time,Power L1 (W),Power L2 (W),Power L3 (W),Power Total (W)',
    day((t, i) => `${t.at},${inWh(i)},${inWh(i)},${2 * inWh(i)},${4 * inWh(i)}`),
  ],
  'a field logger with a row of units': [
    '"TOA5","Shed","CR300","1234","OS10","CPU:meter.CR3","5678","Min15"', '"TIMESTAMP","RECORD","BattV_Min","Power_Avg"', '"TS","RN","Volts","kW"', '"","","Min","Avg"',
    day((_, i, end) => `"${end.at}:00",${i + 700},12.6,${kilo(4 * inWh(i))}`),
  ],
  'a smart plug with a counter beside its power': [
    'Time,Total (kWh),Today (kWh),Yesterday (kWh),Power (W),Factor,Voltage (V),Current (A)',
    readings((t, i) => `${t.ymd}T${t.hm}:00,${usedSoFar(i)},${kilo(countedWh(inWh, i % 96))},17.3,${4 * inWh(i)},0.9,231,1.9`),
  ],
  'a time-series database': [
    '#group,false,false,true,true,false,false,true,true', '#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double,string,string',
    '#default,_result,,,,,,,', ',result,table,_start,_stop,_time,_value,_field,_measurement',
    day((t, i) => `,,0,2025-06-01T00:00:00Z,2025-07-01T00:00:00Z,${t.ymd}T${t.hm}:00Z,${4 * inWh(i)},value,W`),
  ],
  'a dashboard with units in its cells': [
    '"Time","Mains"', day((t, i) => `${t.at}:00,${inWh(i) < 250 ? `${4 * inWh(i)} W` : `${inWh(i) / 250} kW`}`),
  ],
  'a data frame with its index': [',timestamp,load_kw', day((t, i) => `${i},${t.at}:00+00:00,${inWh(i) / 250}`)],
  'milliseconds since 1970': ['ts,energy_wh,rssi', day((t, i) => `${t.ms},${inWh(i)},-67`)],
  'a home monitor with its circuits': [
    'Time Bucket (UTC),Home-Mains_A (kWhs),Home-Mains_B (kWhs),Home-Fridge (kWhs),Home-Dryer (kWhs)',
    day((t, i) => `${t.mdy} ${t.hm}:00,${inWh(i) / 2000},${inWh(i) / 2000},0.01,0.02`),
  ],
  'a total beside an appliance': ['Time,Fridge (kWh),Total (kWh)', day((t, i) => `${t.at},0.02,${used(i)}`)],
  'mean power as kWh/h': ['Time,Consumption (kWh/h)', day((t, i) => `${t.at},${inWh(i) / 250}`)],
  'tenths of a unit': ['Time,Usage (0.1 kWh)', hourly((t, i) => `${t.at},${hourWh(i) / 100}`)],
  'a unit that changes from row to row': ['Time,Value,Unit', hourly((t, i) => `${t.at},${i % 3 ? '0.95,kWh' : '500,Wh'}`)],
  'remarks that sound like labels': ['Time,Wh,Info', hourly((t, i) => `${t.at},${hourWh(i)},${i === 7 ? 'solar installed' : ''}`)],
  'a period in words': ['Time period,Usage(Real energy in kilowatt-hours)', day((t, i, end) => `"${t.at}:00\u00a0to\u00a0${end.at}:00","${used(i)}"`)],
  'dates in merged cells': ['Date,Time,kWh', day((t, i) => `${i === 0 ? t.ymd : ''},${t.hm},${used(i)}`)],
  'a column of zones': ['Time,Time zone,kWh', day((t, i) => `${written(t.ms - 4 * HOUR_MS).at},EDT,${used(i)}`)],
  'blanks under a comment': ['# date time kWh', day((t, i) => `${t.ymd}  ${t.hm}   ${used(i)}`)],
  'blanks with one heading for date and time': ['Time kWh', day((t, i) => `${t.at} ${used(i)}`)],
  'gas and electricity in rows': [
    'Start,Fuel,Amount,Unit', hourly((t, i) => [`${t.at},Electricity,${kilo(hourWh(i))},kWh`, `${t.at},Gas,3.1,kWh`]),
  ],
  'gas and electricity in columns': ['Tijdstip;Elektriciteit (kWh);Gas (m³)', hourly((t, i) => `${t.at};${kilo(hourWh(i), ',')};0,12`)],
};

// prettier-ignore
const BOTH_WAYS: Record<string, Lines> = {
  'a Spanish distributor, by the number of the hour': [
    'CUPS;Fecha;Hora;AE_kWh;AS_KWh;AE_AUTOCONS_kWh;REAL/ESTIMADO',
    hourly((t, i) => `ES0021000000000001AB;${t.dmy};${i + 1};${kilo(hourWh(i), ',')};0,100;0,050;R`),
  ],
  'a Portuguese distributor': [
    'Data;Hora;Consumo registado (kW);Injeção registada (kW);Estado',
    day((_, i, end) => `${end.ymd.replaceAll('-', '/')};${end.hm};${kilo(4 * inWh(i), ',')};${kilo(4 * outWh(i), ',')};Real`),
  ],
  'a Polish distributor, by rows': [
    'Data;Wartość kWh;Rodzaj',
    hourly((t, i) => [`${t.ymd} ${i + 1}:00;${kilo(hourWh(i), ',')};pobór`, `${t.ymd} ${i + 1}:00;0,1;oddanie`]),
  ],
  'an Italian portal': [
    'Data;Ora;Energia prelevata (kWh);Energia immessa (kWh);Fascia', day((t, i) => `${t.dmy};${t.hm};${usedComma(i)};${fedComma(i)};F${1 + (i >> 5)}`),
  ],
  'a Dutch P1 logger': [
    'Datum;Levering laag (kWh);Levering normaal (kWh);Teruglevering laag (kWh);Teruglevering normaal (kWh)',
    readings((t, i) => [t.at, usedSoFar(Math.min(i, 28)), usedSoFar(Math.max(i, 28)), fedSoFar(0), fedSoFar(i)].join(';')),
  ],
  'a Texan portal, one direction after the other': [
    'ESIID,USAGE_DATE,REVISION_DATE,USAGE_START_TIME,USAGE_END_TIME,USAGE_KWH,ESTIMATED_ACTUAL,CONSUMPTION_SURPLUSGENERATION',
    day((t, i, end) => `'1044372000001,${t.mdy},06/18/2025 07:31:12, ${t.hm}, ${end.hm},${used(i)},A,Consumption`),
    day((t, i, end) => `'1044372000001,${t.mdy},06/18/2025 07:31:12, ${t.hm}, ${end.hm},${fed(i)},A,Surplus Generation`),
  ],
  'an Australian retailer': [
    'AccountNumber,NMI,DeviceNumber,RegisterCode,RateTypeDescription,StartDate,EndDate,ProfileReadValue (kWh),RegisterReadValue,QualityFlag',
    day((t, i, end) => [['E1,Generalusage', used(i)], ['B1,Solar', fed(i)]].map(([register, kWh]) =>
      `70001,6100000001,4001,4001#${register},${t.dmy} ${twelve(t.ms)},${t.dmy} ${twelve(end.ms - 60_000)},${kWh},0,A`)),
  ],
  'an inverter, where generation is not export': [
    'Date and time,PV production,Consumption,Energy from grid,Energy to grid,Energy into battery', '[dd.MM.yyyy HH:mm],[Wh],[Wh],[Wh],[Wh],[Wh]',
    day((t, i) => `${t.dotted} ${t.hm},300,620,${inWh(i)},${outWh(i)},12`),
  ],
  'a French inverter': [
    'Date;Production (Wh);Consommation (Wh);Soutirage (Wh);Injection (Wh)', day((t, i) => `${t.dmy} ${t.hm};300;620;${inWh(i)};${outWh(i)}`),
  ],
  'a battery with signed grid power': [
    'Date time,Home (kW),Solar (kW),Powerwall (kW),Grid (kW)',
    hourly((t, i) => `${t.ymd}T${t.hm}:00Z,0.9,0.4,0.1,${i >= 10 && i < 18 ? -0.3 : 1.2}`),
  ],
  'consumption, generation and their difference': ['Time,Consumption (kWh),Generation (kWh),Net (kWh)', day((t, i) => `${t.at},${used(i)},${fed(i)},${kilo(inWh(i) - outWh(i))}`)],
  'feed-in': ['Time,Consumption (kWh),Feed-in (kWh)', day((t, i) => `${t.at},${used(i)},${fed(i)}`)],
  'a German meter with tariffs': [
    'Zeit;Bezug HT [kWh];Bezug NT [kWh];Lieferung [kWh]', day((t, i) => `${t.at};${i < 24 ? `0;${usedComma(i)}` : `${usedComma(i)};0`};${fedComma(i)}`),
  ],
  'a Chinese meter': ['时间,正向有功电能(kWh),反向有功电能(kWh)', day((t, i) => `${t.at},${used(i)},${fed(i)}`)],
  'registers by their OBIS codes': [
    'Zeitstempel;1-0:1.8.0 [kWh];1-0:1.8.1 [kWh];1-0:2.8.0 [kWh];1-0:16.7.0 [W]',
    readings((t, i) => `${t.at};${usedSoFar(i)};${usedSoFar(i)};${fedSoFar(i)};312`),
  ],
  'OBIS codes in rows': [
    'Zeit;OBIS;Wert;Einheit', day((t, i) => [`${t.at};1-1:1.29.0;${usedComma(i)};kWh`, `${t.at};1-1:2.29.0;${fedComma(i)};kWh`]),
  ],
  'sensors in rows': [
    'time,sensor,value,unit',
    readings((t, i) => [`${t.at},grid_import,${usedSoFar(i)},kWh`, `${t.at},grid_export,${fedSoFar(i)},kWh`, `${t.at},attic,21.5,°C`]),
  ],
  'local time beside UTC': [
    'Local time,UTC time,kWh delivered,kWh received', day((t, i) => `${written(t.ms + 2 * HOUR_MS).at},${t.at},${used(i)},${fed(i)}`),
  ],
  "Flagfleet's own interval CSV": [
    'meter,obis,start,end,value,unit,quality',
    day((t, i, end) => [['1.29.0', used(i)], ['2.29.0', fed(i)]].map(([obis, kWh]) =>
      `10000001,${obis},${t.ymd}T${t.hm}:00Z,${end.ymd}T${end.hm}:00Z,${kWh},kWh,actual`)),
  ],
};

describe.each([
  ['0', IMPORT_ONLY],
  ['2.4', BOTH_WAYS],
])('with %s kWh of export', (exportKWh, files) => {
  it.each(Object.entries(files))('reads %s', async (_name, file) => {
    expect(await read(file)).toMatchObject({
      importKWh: '19.2',
      exportKWh,
      start: '2025-06-17T00:00:00Z',
      end: '2025-06-18T00:00:00Z',
      gaps: { count: 0 },
    });
  });
});
