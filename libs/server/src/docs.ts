/** OpenAPI: the page at /docs and the document at /docs-json. */
import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';

/** These are Fastify's own routes, which Nest does not see. */
const SHARED_PATHS: OpenAPIObject['paths'] = {
  '/health': {
    get: {
      tags: ['Server'],
      summary: 'Whether the server can do its work',
      security: [],
      responses: { 200: { description: 'Ready' }, 503: { description: 'An RFC 9457 problem document' } },
    },
  },
  '/metrics': {
    get: {
      tags: ['Server'],
      summary: 'Metrics for Prometheus',
      responses: { 200: { description: 'OK', content: { 'text/plain': { schema: { type: 'string' } } } } },
    },
  },
};

export function serveDocs(
  app: INestApplication,
  { title, description = '' }: { title: string; description?: string },
): void {
  const outline = new DocumentBuilder()
    .setTitle(title)
    .setDescription(description)
    .setVersion('1')
    .addBearerAuth({ type: 'http', bearerFormat: 'FLAGFLEET_TOKEN' })
    .addSecurityRequirements('bearer')
    .build();
  const describe = () => {
    const document = SwaggerModule.createDocument(app, outline);
    return { ...document, paths: { ...document.paths, ...SHARED_PATHS } };
  };
  SwaggerModule.setup('docs', app, describe, {
    customSiteTitle: title,
    // Swagger UI would otherwise send the document's address to a public validator.
    swaggerOptions: { validatorUrl: null },
  });
}
