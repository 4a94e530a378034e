/** Reads a Green Button feed with @cityssm/green-button-parser, following its links as another program does. */

interface Reading {
  timePeriod?: { start: number; duration: number };
  value?: number;
  ReadingQuality?: { quality: number }[];
}

interface Entry {
  title: string;
  content: {
    IntervalBlock: { IntervalReading?: Reading[] }[];
    ReadingType?: { uom_value?: string; flowDirection_value?: string; powerOfTenMultiplier?: number };
  };
}

interface Parser {
  atomToGreenButtonJson: (xml: string) => Promise<object>;
  helpers: {
    getEntriesByContentType(feed: object, type: string): Entry[];
    getReadingTypeEntryFromIntervalBlockEntry(feed: object, entry: Entry): Entry | undefined;
    getUsagePointEntryFromIntervalBlockEntry(feed: object, entry: Entry): Entry | undefined;
  };
}

/** The package ships TypeScript sources that fail our strict settings. Named in an import, they would be compiled. */
const PACKAGE = '@cityssm/green-button-parser';

export async function readGreenButton(xml: string) {
  const { atomToGreenButtonJson, helpers } = (await import(PACKAGE)) as Parser;
  const feed = await atomToGreenButtonJson(xml);
  return helpers.getEntriesByContentType(feed, 'IntervalBlock').flatMap((entry) => {
    const type = helpers.getReadingTypeEntryFromIntervalBlockEntry(feed, entry)?.content.ReadingType;
    const meter = helpers.getUsagePointEntryFromIntervalBlockEntry(feed, entry)?.title;
    return entry.content.IntervalBlock.flatMap((block) => block.IntervalReading ?? []).map((reading) => ({
      meter,
      direction: type?.flowDirection_value,
      start: reading.timePeriod?.start,
      seconds: reading.timePeriod?.duration,
      value: (reading.value ?? NaN) / 10 ** -Number(type?.powerOfTenMultiplier),
      unit: type?.uom_value,
      quality: reading.ReadingQuality?.[0]?.quality,
    }));
  });
}
