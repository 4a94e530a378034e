/** Documents a body that is an entry of a scenario. The scenario library checks it, so that both say the same. */
import { ApiBody } from '@nestjs/swagger';
import { z } from 'zod';

export function Entry(schema: z.ZodType): MethodDecorator {
  const described = z.toJSONSchema(schema, {
    io: 'input',
    target: 'openapi-3.0',
    unrepresentable: 'any',
    // A load may be made of loads. OpenAPI cannot point into a body's own schema, so those parts stay open.
    override: ({ jsonSchema }) => {
      delete jsonSchema.$ref;
    },
  });
  delete described.definitions;
  return ApiBody({ schema: described as object });
}
