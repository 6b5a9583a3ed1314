import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import Libsql from 'libsql';
import { cleanUp } from './clean-up.js';

export const SELECT_PRODUCTS = 'select id, name, price_cents as "priceCents" from products';
export const byId = (rows) => rows.map((row) => ({ ...row })).sort((a, b) => a.id.localeCompare(b.id));

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'sample-'));
  cleanUp(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A SQLite file, seen from outside the application. */
export function sqliteFile(path = join(temporaryFolder(), 'products.sqlite')) {
  const withConnection = (use) => {
    const connection = new Libsql(path, { timeout: 5_000 });
    try {
      return use(connection);
    } finally {
      connection.close();
    }
  };
  return {
    path,
    url: pathToFileURL(path).href,
    exec: (sql) => withConnection((connection) => connection.exec(sql)),
    products: () => withConnection((connection) => byId(connection.prepare(SELECT_PRODUCTS).all())),
    /** What `cp` makes of the one file. */
    copy() {
      const copy = sqliteFile();
      copyFileSync(path, copy.path);
      return copy;
    },
    /** Takes the write lock, and returns the function that releases it. */
    lock() {
      const connection = new Libsql(path, { timeout: 5_000 });
      connection.exec('begin immediate');
      return () => {
        connection.exec('rollback');
        connection.close();
      };
    },
  };
}
