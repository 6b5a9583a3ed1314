import { setTimeout as sleep } from 'node:timers/promises';
import { type Dialect, SqliteDialect, SqliteDriver } from 'kysely';
import Libsql from 'libsql';

const LOCK_TIMEOUT_MS = 5_000;
const LOCK_RETRY_MS = 5;

/** Opens the file on first use. */
export function sqliteDialect(url: string): Dialect {
  let connection: Libsql.Database;
  const config = { database: async (): Promise<Libsql.Database> => (connection = await open(url)) };

  // Every write belongs in a transaction, which takes the lock first: once libsql has found the file locked
  // in the middle of a prepared statement, it silently stops committing on that connection.
  const driver = new SqliteDriver(config);
  driver.beginTransaction = (): Promise<void> => whenUnlocked(connection, 'begin immediate');

  const dialect = new SqliteDialect(config);
  dialect.createDriver = (): SqliteDriver => driver;
  return dialect;
}

async function open(url: string): Promise<Libsql.Database> {
  // The URL stays out of the message: a mistyped one may hold a password.
  if (!url.trim().startsWith('file:')) throw new Error('A storage URL must start with file: or postgres://');

  const connection = new Libsql(url.trim());
  try {
    await whenUnlocked(connection, 'pragma journal_mode = wal');
    return connection;
  } catch (error) {
    connection.close();
    throw error;
  }
}

/** Waits for another process's lock on a timer. SQLite's own `busy_timeout` would block the event loop. */
async function whenUnlocked(connection: Libsql.Database, statement: string): Promise<void> {
  const deadline = performance.now() + LOCK_TIMEOUT_MS;
  while (connection.open) {
    try {
      connection.exec(statement);
      return;
    } catch (error) {
      const locked = error instanceof Libsql.SqliteError && error.code.startsWith('SQLITE_BUSY');
      if (!locked || performance.now() > deadline) throw error;
      await sleep(LOCK_RETRY_MS);
    }
  }
  throw new Error('The database was closed');
}
