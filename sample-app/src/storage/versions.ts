import { sql } from 'kysely';
import type { Database, ProductRow } from './schema.js';

/**
 * Takes the next version, no lower than `minimum`. The row stays locked until the transaction ends, so
 * versions become visible in ascending order, however many instances write.
 */
export async function nextVersion(transaction: Database, minimum: number): Promise<number> {
  const { version } = await transaction
    .updateTable('storage')
    .set({ version: sql`case when version < ${minimum} then ${minimum} else version + 1 end` })
    .returning('version')
    .executeTakeFirstOrThrow();
  return version;
}

/** Creates or replaces the rows. An older version never overwrites a newer one. */
export async function writeNewer(transaction: Database, rows: ProductRow[]): Promise<void> {
  await transaction
    .insertInto('products')
    .values(rows)
    .onConflict((conflict) =>
      conflict
        .column('id')
        .doUpdateSet((row) => ({
          name: row.ref('excluded.name'),
          price_cents: row.ref('excluded.price_cents'),
          version: row.ref('excluded.version'),
        }))
        .whereRef('excluded.version', '>', 'products.version'),
    )
    .execute();
}
