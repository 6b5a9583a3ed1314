import type { Kysely } from 'kysely';

export interface ProductRow {
  id: string;
  name: string;
  price_cents: number;
  version: number;
}

/** Every storage has the same tables, so a mirror can serve as a regular storage. */
export interface Schema {
  products: ProductRow;
  /** One row: the identity of this database, and the last version that it gave out. */
  storage: { id: string; version: number };
  /** This database has everything that the storage `source_id` holds up to `version`. */
  checkpoints: { source_id: string; version: number };
  migrations: { name: string };
}

export type Database = Kysely<Schema>;
