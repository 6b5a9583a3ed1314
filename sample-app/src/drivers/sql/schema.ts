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
  /** Each run of a process that has written here, with the last version that it took. Its id begins with the storage's. */
  writers: {
    id: string;
    version: number;
    /** The versions of the first and the last product that it saved here, and did not copy. */
    first_save: number | null;
    last_save: number | null;
  };
  /** The storages that this database is the mirror of. */
  sources: { id: string };
  /** The products that came from any other storage. */
  guest_products: { id: string; source_id: string };
  /** This database has everything up to `version` of the history in which the writer `source_id` took part. */
  checkpoints: { source_id: string; version: number };
  migrations: { name: string };
}

export type Database = Kysely<Schema>;
