import { Socket } from 'node:net';
import { Logger } from '@nestjs/common';
import {
  CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type Driver,
  PostgresDialect,
  PostgresDriver,
  type TransactionSettings,
} from 'kysely';
import type { Pool, PoolConfig } from 'pg';
import { StorageError } from '../storage-error.js';

const TIMEOUT_MS = 5_000;
const NO_HOST = 'no-host';

/** The server's own time limits, which end the work of a client that has given up. */
const SERVER_LIMITS = { statement_timeout: TIMEOUT_MS, idle_in_transaction_session_timeout: TIMEOUT_MS };

/** Connects on first use, and only then loads `pg`. */
export function postgresDialect(url: string, password: string): Dialect {
  const dialect = new PostgresDialect({ pool: () => createPool(url, password, SERVER_LIMITS) });
  dialect.createDriver = (): Driver => new PoolerAwareDriver(url, password);
  return dialect;
}

/**
 * Sends the server's time limits as startup parameters. PgBouncer refuses those, and gives one session to many clients,
 * so behind it each transaction sets the limits for itself.
 */
class PoolerAwareDriver extends PostgresDriver {
  private readonly withoutParameters: PostgresDriver;
  private isBehindPooler = false;

  constructor(url: string, password: string) {
    super({ pool: () => createPool(url, password, SERVER_LIMITS) });
    this.withoutParameters = new PostgresDriver({ pool: () => createPool(url, password, {}) });
  }

  override async init(): Promise<void> {
    await super.init();
    await this.withoutParameters.init();
  }

  override async acquireConnection(): Promise<DatabaseConnection> {
    try {
      if (!this.isBehindPooler) return await super.acquireConnection();
    } catch (error) {
      if (!/unsupported startup parameter/.test(String(error))) throw error;
      this.isBehindPooler = true;
    }
    return this.withoutParameters.acquireConnection();
  }

  override async beginTransaction(connection: DatabaseConnection, settings: TransactionSettings): Promise<void> {
    await super.beginTransaction(connection, settings);
    if (!this.isBehindPooler) return;
    const limits = Object.entries(SERVER_LIMITS).map(([name, value]) => `set_config('${name}', '${value}', true)`);
    await connection.executeQuery(CompiledQuery.raw(`select ${limits.join(', ')}`));
  }

  override async destroy(): Promise<void> {
    await Promise.all([super.destroy(), this.withoutParameters.destroy()]);
  }
}

async function createPool(url: string, password: string, startupParameters: PoolConfig): Promise<Pool> {
  const {
    Pool,
    TypeOverrides,
    types: { builtins },
  } = await import('pg');

  // Prices and versions are safe integers, which pg would return as text.
  const types = new TypeOverrides();
  types.setTypeParser(builtins.INT8, Number);

  const pool = new Pool({
    connectionString: connectionString(url, password),
    types,
    stream: impatientSocket,
    connectionTimeoutMillis: TIMEOUT_MS,
    ...startupParameters,
    // An idle connection is closed in good order before its socket takes the silence for a failure.
    idleTimeoutMillis: TIMEOUT_MS - 1_000,
  });

  // An 'error' event without a listener ends the process. A connection in use also fails its query.
  pool.on('error', ({ message }) => Logger.warn(`Lost an idle connection: ${message}`, 'PostgreSQL'));
  pool.on('connect', (client) => client.on('error', () => undefined));
  return pool;
}

/** A server that has gone silent would otherwise hold its connection until TCP gives up. */
function impatientSocket(): Socket {
  const socket = new Socket();
  return socket.setTimeout(TIMEOUT_MS, () => socket.destroy(new Error('PostgreSQL did not answer in time')));
}

function connectionString(url: string, password: string): string {
  // pg accepts a user without a host, as in postgres://app@/db?host=/socket/dir. Node's parser needs a host there.
  const complete = url.replace(/^([^/]*\/\/[^/?#]*@)\//, `$1${NO_HOST}/`);
  // Node's own error would quote the URL. And an unescaped "/", "?" or "#" in a password moves the rest of
  // it, up to the "@", into parts of the URL that pg's errors quote.
  const parsed = URL.canParse(complete) ? new URL(complete) : undefined;
  if (!parsed || `${parsed.pathname}${parsed.search}${parsed.hash}`.includes('@')) {
    throw new StorageError('A PostgreSQL URL is malformed. Percent-encode its user and password.');
  }
  if (password) parsed.searchParams.set('password', password);
  return parsed.href.replace(new RegExp(`(?<=@|//)${NO_HOST}/`), '/');
}
