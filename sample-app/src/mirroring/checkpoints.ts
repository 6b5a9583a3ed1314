// The mirror keeps a checkpoint: the version up to which it has everything. What it is owed is whatever has
// a higher version in the regular storage, so there is no queue to lose or to outgrow memory.
import type { Database, ProductRow } from '../storage/schema.js';
import { nextVersion, writeNewer } from '../storage/versions.js';

export interface Checkpoint {
  source_id: string;
  version: number;
}

export async function readCheckpoint(regular: Database, mirror: Database): Promise<Checkpoint> {
  const { id } = await regular.selectFrom('storage').select('id').executeTakeFirstOrThrow();
  return checkpointFor(mirror, id);
}

export async function countOwed(regular: Database, after: number): Promise<number> {
  const { count } = await regular
    .selectFrom('products')
    .select(({ fn }) => fn.countAll<number>().as('count'))
    .where('version', '>', after)
    .executeTakeFirstOrThrow();
  return count;
}

export function readOwed(regular: Database, after: number, limit: number): Promise<ProductRow[]> {
  return regular
    .selectFrom('products')
    .select(['id', 'name', 'price_cents', 'version'])
    .where('version', '>', after)
    .orderBy('version')
    .limit(limit)
    .execute();
}

/** Writes the rows that follow `from` and moves the checkpoint past them, both or neither. */
export function deliver(mirror: Database, from: Checkpoint, rows: ProductRow[]): Promise<Checkpoint> {
  const to = { ...from, version: Math.max(...rows.map((row) => row.version)) };

  return mirror.transaction().execute(async (transaction) => {
    // Makes instances take turns, and lets a later save on the mirror itself outrank these rows.
    await nextVersion(transaction, to.version);

    // Another instance was faster, or the mirror was replaced: carry on from where it really is.
    const current = await checkpointFor(transaction, from.source_id);
    if (current.version !== from.version) return current;

    await writeNewer(transaction, rows);
    await transaction
      .insertInto('checkpoints')
      .values(to)
      .onConflict((conflict) => conflict.column('source_id').doUpdateSet({ version: to.version }))
      .execute();
    return to;
  });
}

async function checkpointFor(mirror: Database, sourceId: string): Promise<Checkpoint> {
  const stored = await mirror
    .selectFrom('checkpoints')
    .select(['source_id', 'version'])
    .where('source_id', '=', sourceId)
    .executeTakeFirst();
  return stored ?? { source_id: sourceId, version: 0 };
}
