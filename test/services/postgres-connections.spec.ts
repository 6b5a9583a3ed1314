import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, jest } from '@jest/globals';
import { sql } from 'kysely';
import { postgresDialect } from '../../sample-app/src/drivers/sql/postgres.js';
import { SqlStorageAccess } from '../../sample-app/src/drivers/sql/sql-storage-access.js';
import { cleanUp } from '../sample/support/clean-up.js';
import { product } from '../sample/support/client.js';
import { start } from '../sample/support/sample-process.js';
import { until } from '../sample/support/until.js';
import { freePort, isRoot, PASSWORD, postgresCluster } from './postgres-cluster.js';

jest.setTimeout(120_000);

const cluster = postgresCluster();

/** Starts a PgBouncer that has its default settings but for the pool mode, and returns its port. */
async function pgBouncer(mode) {
  const port = await freePort();
  const [settings, users] = [join(cluster.folder, 'pgbouncer.ini'), join(cluster.folder, 'users')];
  writeFileSync(users, `"shop" "${PASSWORD}"\n`);
  writeFileSync(
    settings,
    `[databases]\n* = host=127.0.0.1 port=${cluster.port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${port}\n` +
      `unix_socket_dir =\nauth_type = scram-sha-256\nauth_file = ${users}\npool_mode = ${mode}\n`,
  );
  if (isRoot) execFileSync('chown', ['postgres', settings, users]);
  const child = spawn('/usr/sbin/pgbouncer', [...(isRoot ? ['-u', 'postgres'] : []), settings]);
  cleanUp(() => child.kill('SIGKILL') && once(child, 'exit'));
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  await until(() => expect(log).toContain('process up'));
  return port;
}

it.each(['session', 'transaction'])('stores and mirrors through PgBouncer in %s mode', async (mode) => {
  const [regular, mirror, port] = [
    await cluster.createDatabase(),
    await cluster.createDatabase(),
    await pgBouncer(mode),
  ];
  const sample = await start({ STORAGE_URL: regular.urlVia(port), MIRRORING_STORAGE_URL: mirror.urlVia(port) });
  await sample.save(product('a'));
  await sample.untilMirrored();
  expect(await mirror.products()).toEqual([product('a')]);

  const { db } = await SqlStorageAccess.open(postgresDialect(regular.urlVia(port), ''));
  const { rows } = await db.transaction().execute((transaction) => sql`show statement_timeout`.execute(transaction));
  await db.destroy();
  expect(rows).toEqual([{ statement_timeout: '5s' }]);
});

it('connects through a Unix socket with a URL that has a user and no host', async () => {
  const database = await cluster.createDatabase();
  const url = `postgres://shop@/${database.name}?host=${cluster.folder}&port=${cluster.port}`;
  const sample = await start({ STORAGE_URL: url, STORAGE_PASSWORD: PASSWORD });
  await sample.save(product('a'));
  expect(await database.products()).toEqual([product('a')]);
});
