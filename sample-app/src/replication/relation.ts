// A mirror has one of three relations to the regular storage: its copy, somebody else's database, or the very same one.
import type { Database, ProductRow } from '../drivers/sql/schema.js';
import { StorageError } from '../drivers/storage-error.js';
import { withNextVersion } from '../drivers/sql/versions.js';
import { onRegular } from './regular-failure.js';

export interface Identity {
  id: string;
  /** The last version that the database gave out. */
  version: number;
  /** Its own id, and those of the storages that it has been the mirror of. */
  family: string[];
}

export async function readIdentity(db: Database): Promise<Identity> {
  const { id, version } = await db.selectFrom('storage').select(['id', 'version']).executeTakeFirstOrThrow();
  const sources = await db.selectFrom('sources').select('id').execute();
  return { id, version, family: [id, ...sources.map((source) => source.id)] };
}

/** After a failover the regular storage is the former mirror, so the relation holds in both directions. */
async function isOwnMirror(mirror: Database, source: Identity): Promise<boolean> {
  const { family } = await readIdentity(mirror);
  return family.some((id) => source.family.includes(id));
}

/** Makes an empty mirror the source's own. Says whether it is that now. */
async function adopt(transaction: Database, source: Identity): Promise<boolean> {
  if (await isOwnMirror(transaction, source)) return true;
  // A row above the database's last version was put there with SQL, and is no other storage's.
  const saved = transaction
    .selectFrom('products')
    .select('id')
    .where('version', '<=', transaction.selectFrom('storage').select('version'));
  if (await saved.limit(1).executeTakeFirst()) return false;
  await transaction.deleteFrom('sources').execute();
  await transaction.deleteFrom('guest_products').execute();
  await transaction
    .insertInto('sources')
    .values(source.family.map((id) => ({ id })))
    .execute();
  return true;
}

/** Readies a mirror for a regular storage, or refuses it. Says whether it is that storage's own. */
export async function attach(regular: Database, mirror: Database): Promise<boolean> {
  const [source, target] = [await onRegular(readIdentity(regular)), await readIdentity(mirror)];
  // A copy of the regular database has its id too, so only a write tells them apart.
  if (source.id === target.id) {
    const version = await onRegular(withNextVersion(regular, 0, async (_, taken) => taken));
    const writer = await onRegular(
      regular
        .selectFrom('writers')
        .select('id')
        .where('version', '>=', version)
        .orderBy('version')
        .executeTakeFirstOrThrow(),
    );
    if (
      await mirror
        .selectFrom('writers')
        .select('id')
        .where('id', '=', writer.id)
        .where('version', '>=', version)
        .executeTakeFirst()
    )
      throw new StorageError(
        'The mirror is the regular database itself, so there is no second copy. Give it a database of its own.',
      );
  }
  // A clock that was fast has left versions in the mirror which new saves must outrank.
  if (target.version > Math.max(source.version, Date.now() * 1_000))
    await onRegular(withNextVersion(regular, target.version, async () => undefined));
  return (await isOwnMirror(mirror, source)) || withNextVersion(mirror, 0, (transaction) => adopt(transaction, source));
}

/** Notes whose products these are, in a mirror that several storages share, and refuses to put one in another's place. */
export async function claimProducts(transaction: Database, source: Identity, rows: ProductRow[]): Promise<void> {
  const isOwn = await adopt(transaction, source);
  const held = await transaction
    .selectFrom('products')
    .leftJoin('guest_products', 'guest_products.id', 'products.id')
    .select(['products.id', 'products.version', 'guest_products.source_id'])
    .where(
      'products.id',
      'in',
      rows.map(({ id }) => id),
    )
    .execute();
  const versions = new Map(rows.map(({ id, version }) => [id, version]));
  const isOthers = ({ id, version, source_id }: (typeof held)[number]): boolean =>
    version !== versions.get(id) && (source_id === null ? !isOwn : source_id !== source.id);
  if (held.some(isOthers))
    throw new StorageError(
      "The mirror holds another storage's products under the same ids, and neither is overwritten. Give it an empty database.",
    );

  for (const { id } of held) versions.delete(id);
  if (!isOwn && versions.size > 0)
    await transaction
      .insertInto('guest_products')
      .values([...versions.keys()].map((id) => ({ id, source_id: source.id })))
      .onConflict((conflict) => conflict.column('id').doUpdateSet({ source_id: source.id }))
      .execute();
}
