import { expect, it } from 'vitest';
import { z } from 'zod';
import { scenarioSchema } from './scenario.schema.js';

const schema = {
  title: 'Flagfleet scenario',
  ...z.toJSONSchema(scenarioSchema, { io: 'input', target: 'draft-7', reused: 'ref' }),
};
const published = z.fromJSONSchema(schema);

// After a change of the schema, `npx vitest run json-schema --update` writes the file anew.
it('the JSON Schema that editors use is that of the scenario as it is parsed', async () => {
  await expect(`${JSON.stringify(schema, null, 1)}\n`).toMatchFileSnapshot(
    '../../../../scenarios/scenario.schema.json',
  );
});

it.each([
  [{ sum: [{ model: 'ev' }, { mix: [{ share: 1, model: 'solar' }] }] }, true],
  [{ mix: [{ share: 1, sum: [{ model: 'ev' }] }] }, true],
  [{ sum: [{ share: 1, model: 'ev' }] }, false],
  [{ mix: [{ model: 'ev' }] }, false],
  [{ share: 1, model: 'ev' }, false],
])('the JSON Schema and the parser agree on the load %j', (load, isValid) => {
  const scenario = { groups: [{ load }] };
  const verdicts = [published, scenarioSchema].map((each) => each.safeParse(scenario).success);
  expect(verdicts).toEqual([isValid, isValid]);
});
