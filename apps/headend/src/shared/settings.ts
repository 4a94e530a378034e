/** What the API's features need of the head-end's options, as one provider. */
import type { Registry } from 'prom-client';
import type { Logger } from '@app/server';

export abstract class Settings {
  abstract readonly simulatorUrl: string | undefined;
  abstract readonly simulatorToken: string | undefined;
  abstract readonly provisionalFleet: boolean;
  abstract readonly serialDevices: readonly string[];
  abstract readonly logger: Logger;
  abstract readonly metrics: Registry;
}
