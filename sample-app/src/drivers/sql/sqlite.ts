import { realpathSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type Driver,
  type QueryResult,
  SqliteDialect,
} from 'kysely';
import Libsql from 'libsql';
import { StorageError } from '../storage-error.js';

const LOCK_TIMEOUT_MS = 5_000;
const LOCK_RETRY_MS = 5;

/** Opens the file on first use. */
export function sqliteDialect(url: string): Dialect {
  const dialect = new SqliteDialect({ database: () => open(url) });
  dialect.createDriver = (): Driver => new LibsqlDriver(url);
  return dialect;
}

/**
 * Kysely's own driver lets one caller at a time have the connection, so each would wait out the others' waits for a
 * locked file. Here a read waits only for a transaction that has begun, and each transaction has its own deadline.
 *
 * Every write belongs in a transaction, which takes the lock first: once libsql has found the file locked in the
 * middle of a prepared statement, it silently stops committing on that connection.
 */
class LibsqlDriver implements Driver {
  private database?: Libsql.Database;
  /** The open file, which stays open when another is put in its place. */
  private file?: { path: string; inode: number };
  /** Resolves when the last transaction that was asked for has ended or given up. */
  private queue = Promise.resolve();
  private transaction?: { owner: DatabaseConnection; ended: Promise<void>; end: () => void };

  constructor(private readonly url: string) {}

  async init(): Promise<void> {
    this.database = await open(this.url);
    const path = pathOf(this.database);
    this.file = { path, inode: statSync(path).ino };
  }

  async acquireConnection(): Promise<DatabaseConnection> {
    if (this.isReplaced)
      throw new StorageError('A database file was deleted or replaced while it was open. Restart the application.');
    const connection: DatabaseConnection = {
      executeQuery: (query) => this.execute(connection, query),
      streamQuery() {
        throw new Error('Streaming is not supported');
      },
    };
    return connection;
  }

  async beginTransaction(owner: DatabaseConnection): Promise<void> {
    const deadline = performance.now() + LOCK_TIMEOUT_MS;
    const earlier = this.queue;
    let end!: () => void;
    const ended = (this.queue = new Promise((resolve) => (end = resolve)));
    await earlier;
    try {
      await whenUnlocked(deadline, () => {
        this.opened.exec('begin immediate');
        this.transaction = { owner, ended, end };
      });
    } catch (error) {
      end();
      throw error;
    }
  }

  async commitTransaction(): Promise<void> {
    this.opened.exec('commit');
    this.endTransaction();
  }

  async rollbackTransaction(owner: DatabaseConnection): Promise<void> {
    if (this.transaction?.owner !== owner) return;
    try {
      // After some failures, such as a full disk, SQLite has rolled back by itself.
      if (this.database?.inTransaction) this.database.exec('rollback');
    } finally {
      this.endTransaction();
    }
  }

  async releaseConnection(): Promise<void> {}

  async destroy(): Promise<void> {
    while (this.transaction) await this.transaction.ended;
    if (this.database) close(this.database, this.isReplaced);
    this.database = undefined;
  }

  private get isReplaced(): boolean {
    return !!this.file && statSync(this.file.path, { throwIfNoEntry: false })?.ino !== this.file.inode;
  }

  private get opened(): Libsql.Database {
    if (!this.database) throw new Error('The database was closed');
    return this.database;
  }

  private endTransaction(): void {
    this.transaction?.end();
    this.transaction = undefined;
  }

  private async execute<R>(
    connection: DatabaseConnection,
    { sql, parameters }: CompiledQuery,
  ): Promise<QueryResult<R>> {
    while (this.transaction && this.transaction.owner !== connection) await this.transaction.ended;
    const statement = this.opened.prepare(sql);
    if (statement.reader) return { rows: statement.all(parameters) as R[] };
    return { rows: [], numAffectedRows: BigInt(statement.run(parameters).changes) };
  }
}

async function open(url: string): Promise<Libsql.Database> {
  // The URL stays out of the message: a mistyped one may hold a password.
  if (!url.trim().startsWith('file:')) throw new StorageError('A storage URL must start with file: or postgres://');

  const database = new Libsql(url.trim());
  try {
    await whenUnlocked(performance.now() + LOCK_TIMEOUT_MS, () => {
      refuseSecondName(database);
      database.exec('pragma journal_mode = wal');
    });
    // SQLite keeps a database without a path in memory or in a temporary file, and gives neither a write-ahead log.
    const [{ journal_mode }] = database.prepare('pragma journal_mode').all() as [{ journal_mode: string }];
    if (journal_mode !== 'wal')
      throw new StorageError(
        'A file: URL must name a file on disk, as file:products.sqlite does. This database would be forgotten at the next start.',
      );
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

/** Empty for a database that is in no file. */
function pathOf(database: Libsql.Database): string {
  const [{ file }] = database.prepare('pragma database_list').all() as [{ file: string }];
  return file;
}

/** The path under which this process first opened each file that has several. */
const hardLinked = new Map<string, string>();

/** SQLite keeps one log for each name of a file, so that writing under two hard links would corrupt it. */
function refuseSecondName(database: Libsql.Database): void {
  const file = pathOf(database);
  const stats = file ? statSync(file, { throwIfNoEntry: false }) : undefined;
  if (!stats || stats.nlink < 2) return;
  const [inode, path] = [`${stats.dev}:${stats.ino}`, realpathSync(file)];
  if ((hardLinked.get(inode) ?? path) !== path)
    throw new StorageError(
      'The file is a hard link to the regular database itself, so there is no second copy. Give it a file of its own.',
    );
  hardLinked.set(inode, path);
}

/** Leaves all data in the one file, which libsql's `close` does not. The last process to use it also removes the log. */
function close(database: Libsql.Database, isReplaced: boolean): void {
  try {
    database.exec('pragma wal_checkpoint(truncate)');
    if (!isReplaced) database.exec('pragma journal_mode = delete');
  } catch (error) {
    if (!isLocked(error)) throw error;
  } finally {
    database.close();
  }
}

const isLocked = (error: unknown): boolean => /^SQLITE_(BUSY|LOCKED)/.test(String((error as { code?: unknown }).code));

/** Waits for another process's lock on a timer. SQLite's own `busy_timeout` would block the event loop. */
async function whenUnlocked(deadline: number, attempt: () => unknown): Promise<void> {
  for (;;) {
    try {
      attempt();
      return;
    } catch (error) {
      if (!isLocked(error) || performance.now() > deadline) throw error;
      await sleep(LOCK_RETRY_MS);
    }
  }
}
