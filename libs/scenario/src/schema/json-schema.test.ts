import { expect, it } from 'vitest';
import { z } from 'zod';
import { scenarioSchema } from './scenario.schema.js';

// After a change of the schema, `npx vitest run json-schema --update` writes the file anew.
it('the JSON Schema that editors use is that of the scenario as it is parsed', async () => {
  const schema = {
    title: 'Flagfleet scenario',
    ...z.toJSONSchema(scenarioSchema, { io: 'input', target: 'draft-7', reused: 'ref' }),
  };
  await expect(`${JSON.stringify(schema, null, 1)}\n`).toMatchFileSnapshot(
    '../../../../scenarios/scenario.schema.json',
  );
});
