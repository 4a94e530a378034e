/** The route of the live audit. */
import { Controller, Get, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { FINDING_KINDS } from '@app/audit';
import type { Audit } from '../api-types/index.js';
import { Answers } from '../shared/answers.js';
import { nameSchema, rangeInOrder, rangeShape } from '../shared/fields.js';
import { AuditService } from './audit.service.js';

const querySchema = z.strictObject({ meter: nameSchema.optional(), ...rangeShape }).check(rangeInOrder);

const text = z.string();
const count = z.number();
const exampleSchema = z.object({
  meter: text,
  obis: text,
  end: text,
  expected: text.nullable(),
  stored: z.array(text),
  note: text.optional(),
  faults: z.array(text),
  events: z.array(text),
});

const auditSchema = z.object({
  passed: z.boolean(),
  from: text,
  to: text,
  meters: count,
  expected: count,
  stored: count,
  missing: count,
  duplicated: count,
  mismatched: count,
  unexpected: count,
  matched: count,
  pending: count,
  estimated: count,
  examples: z.record(z.enum(FINDING_KINDS), z.array(exampleSchema)),
  hints: z.array(text),
}) satisfies z.ZodType<Audit>;

@ApiTags('History')
@Controller('api/v1')
export class AuditController {
  constructor(private readonly service: AuditService) {}

  @Get('audit')
  @Answers("What is stored against what the simulator's meters recorded, with from < end <= to", auditSchema)
  audit(@Query({ schema: querySchema }) query: z.output<typeof querySchema>): Promise<Audit> {
    return this.service.audit(query);
  }
}
