import { Socket } from 'node:net';
import { Logger } from '@nestjs/common';
import { type Dialect, PostgresDialect } from 'kysely';
import type { Pool } from 'pg';
import { StorageError } from './storage-error.js';

const TIMEOUT_MS = 5_000;

/** Connects on first use, and only then loads `pg`. */
export function postgresDialect(url: string, password: string): Dialect {
  return new PostgresDialect({ pool: () => createPool(url, password) });
}

async function createPool(url: string, password: string): Promise<Pool> {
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
    statement_timeout: TIMEOUT_MS,
    idle_in_transaction_session_timeout: TIMEOUT_MS,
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
  // Node's own error would quote the URL. And an unescaped "/", "?" or "#" in a password moves the rest of
  // it, up to the "@", into parts of the URL that pg's errors quote.
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed || `${parsed.pathname}${parsed.search}${parsed.hash}`.includes('@')) {
    throw new StorageError('A PostgreSQL URL is malformed. Percent-encode its user and password.');
  }
  if (password) parsed.searchParams.set('password', password);
  return parsed.href;
}
