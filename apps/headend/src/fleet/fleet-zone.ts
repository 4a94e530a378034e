/** The zone in which the fleet's days begin. */
import { Injectable } from '@nestjs/common';
import { Changes } from '../shared/changes.js';
import { Db, sql } from '../shared/db.js';

@Injectable()
export class FleetZone {
  private known = { registryVersion: -1, zone: 'UTC' };

  constructor(
    private readonly db: Db,
    private readonly changes: Changes,
  ) {}

  /** That of most meters in service. */
  async get(): Promise<string> {
    const { registryVersion } = this.changes;
    if (this.known.registryVersion !== registryVersion) {
      const [most] = await this.db.rows<{ zone: string }>(
        sql`SELECT zone FROM meter WHERE retired_at IS NULL GROUP BY zone ORDER BY count(*) DESC, zone LIMIT 1`,
      );
      this.known = { registryVersion, zone: most?.zone ?? 'UTC' };
    }
    return this.known.zone;
  }
}
