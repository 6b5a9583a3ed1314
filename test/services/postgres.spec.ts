import { describe, expect, it, jest } from '@jest/globals';
import { postgresDialect } from '../../sample-app/src/drivers/sql/postgres.js';
import { SqlStorageAccess } from '../../sample-app/src/drivers/sql/sql-storage-access.js';
import { cleanUp } from '../sample/support/clean-up.js';
import { product } from '../sample/support/client.js';
import { SampleProcess, start } from '../sample/support/sample-process.js';
import { startLoad } from './mirroring-load.js';
import { PASSWORD, postgresCluster } from './postgres-cluster.js';

// Real processes take several times longer on a busy machine.
jest.setTimeout(120_000);

const cluster = postgresCluster();

describe('PostgreSQL storage', () => {
  it('takes each password from its own property, before the one in the URL', async () => {
    const [regular, mirror] = [await cluster.createDatabase(), await cluster.createDatabase()];
    const sample = await start({
      STORAGE_URL: regular.urlWithoutPassword,
      STORAGE_PASSWORD: PASSWORD,
      MIRRORING_STORAGE_URL: mirror.urlWithoutPassword.replace('@', ':outdated@'),
      MIRRORING_STORAGE_PASSWORD: PASSWORD,
    });
    const teapot = { id: 'teapot', name: '🫖', priceCents: Number.MAX_SAFE_INTEGER };
    await sample.save(product('teapot'), teapot);
    await sample.untilMirroring({ pending: 0 });

    expect((await sample.get('/products/teapot')).body).toEqual(teapot);
    expect((await sample.get('/products/a%00b')).status).toBe(404);
    expect(await mirror.products()).toEqual([teapot]);
  });

  it('refuses to start with a wrong password, and does not show it', async () => {
    const { urlWithoutPassword } = await cluster.createDatabase();
    const sample = new SampleProcess({ STORAGE_URL: urlWithoutPassword.replace('@', ':hunter3@') });
    expect(await sample.exited).toBe(1);
    expect(sample.log).toContain('password authentication failed');
    expect(sample.log).not.toContain('hunter');
  });

  it('migrates an empty database once when many open it at the same moment', async () => {
    const { name, url } = await cluster.createDatabase();
    const storages = await Promise.all(
      Array.from({ length: 8 }, () => SqlStorageAccess.open(postgresDialect(url, ''))),
    );
    for (const storage of storages) cleanUp(() => storage.onApplicationShutdown());
    expect(await cluster.query(name, 'select id from storage')).toHaveLength(1);
  });

  it('answers 500 while the server is down, and recovers with every acknowledged save', async () => {
    const regular = await cluster.createDatabase();
    const sample = await start({ STORAGE_URL: regular.url });
    const load = startLoad(sample);
    await load.untilSavedAnother(200);

    await cluster.stop('immediate');
    await load.stop();
    expect(await sample.post(product('a'))).toEqual({
      status: 500,
      body: { statusCode: 500, message: 'Internal server error' },
    });

    await cluster.start();
    await sample.save(product('a'));
    expect(load.lostFrom(await regular.products())).toEqual([]);
    expect(sample.log).not.toContain('hunter');
  });
});
