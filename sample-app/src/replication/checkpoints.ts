// The mirror keeps checkpoints: up to which version it has everything. What it is owed is whatever has a higher
// version in the regular storage, so there is no queue to lose or to outgrow memory.
//
// A backup shares its source's past and not its future, so a version alone does not say how far the mirror is. A
// checkpoint therefore names a writer. Whichever database has that writer's saves has the same history before them.
import { isDeepStrictEqual } from 'node:util';
import type { Database, ProductRow } from '../drivers/sql/schema.js';
import { rewindBefore, withNextVersion, writeNewer } from '../drivers/sql/versions.js';
import { onRegular } from './regular-failure.js';
import { claimProducts, readIdentity, type Identity } from './relation.js';

type Writer = { id: string; version: number };

export interface Checkpoint {
  /** The mirror has all of the regular storage's history up to here. */
  version: number;
  source: Identity;
  writers: Writer[];
  /** How far the mirror had followed each writer. */
  checkpoints: Map<string, number>;
}

export async function readCheckpoint(regular: Database, mirror: Database): Promise<Checkpoint> {
  const source = await onRegular(readIdentity(regular));
  // The mirror is read first. The other way round, another instance's delivery would look like another history.
  const checkpoints = await checkpointsOf(mirror, source);
  const writers = await onRegular(regular.selectFrom('writers').select(['id', 'version']).orderBy('version').execute());
  if (source.version <= (writers.at(-1)?.version ?? 0))
    return { source, writers, checkpoints, version: sharedUpTo(writers, checkpoints) };
  // The first release notes no writer, so what it has saved since the migration becomes this process's.
  await onRegular(withNextVersion(regular, 0, async () => undefined));
  return readCheckpoint(regular, mirror);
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

/** Writes the rows that follow `from` and moves the checkpoint past them, both or neither. Gives where the mirror is then. */
export function deliver(mirror: Database, from: Checkpoint, owed: ProductRow[]): Promise<{ version: number }> {
  // A record that was saved since the writers were read waits for the next batch, which will know its writer.
  const rows = owed.filter(({ version }) => version <= (from.writers.at(-1)?.version ?? 0));
  const to = rows.at(-1)?.version;
  if (to === undefined) return Promise.resolve({ version: from.version });

  // Taking a version makes instances take turns, and lets a later save on the mirror itself outrank these rows.
  return withNextVersion(mirror, to, async (transaction) => {
    // Another instance was faster, or the mirror was replaced: carry on from where it really is.
    const checkpoints = await checkpointsOf(transaction, from.source);
    if (!isDeepStrictEqual(checkpoints, from.checkpoints)) {
      const moved = [...checkpoints].flatMap(([id, version]) => (version === from.checkpoints.get(id) ? [] : version));
      return { version: Math.max(sharedUpTo(from.writers, checkpoints), ...moved) };
    }

    await claimProducts(transaction, from.source, rows);
    // The mirror's records from another history of this storage give way to those that were saved in this one.
    await writeNewer(transaction, rows, Math.max(0, ...checkpoints.values()));
    await rewindBefore(transaction, rows[0]?.version ?? to);
    const next = from.writers.findIndex(({ version }) => version >= to);
    const passed = from.writers.filter(({ version }, index) => version > from.version && index <= next);
    for (const { id, version } of passed) {
      const checkpoint = { source_id: id, version: Math.min(version, to) };
      await transaction
        .insertInto('checkpoints')
        .values(checkpoint)
        .onConflict((conflict) => conflict.column('source_id').doUpdateSet(checkpoint))
        .execute();
    }
    return { version: to };
  });
}

/** How far the mirror has followed each writer of a storage and of its backups. */
async function checkpointsOf(mirror: Database, { id }: Identity): Promise<Map<string, number>> {
  const rows = await mirror
    .selectFrom('checkpoints')
    .select(['source_id', 'version'])
    .where('source_id', 'like', `${id}/%`)
    .execute();
  return new Map(rows.map(({ source_id, version }) => [source_id, version]));
}

/** The version up to which the mirror has followed the history of these writers. */
function sharedUpTo(writers: Writer[], checkpoints: Map<string, number>): number {
  return writers.reduce((shared, { id, version }) => Math.max(shared, Math.min(version, checkpoints.get(id) ?? 0)), 0);
}
