import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { AsyncExecutor } from 'nestjs-conditional';
import { SaveMirroringStorageAccess } from '../../sample-app/src/storage/save-mirroring-storage-access.js';
import { StorageAccess } from '../../sample-app/src/storage/storage-access.js';
import { boot } from './support/application.js';
import { product, products } from './support/client.js';
import { byId, sqliteFile, temporaryFolder } from './support/files.js';
import { tcpServer } from './support/tcp-server.js';
import { until } from './support/until.js';

const bootWith = (regular, mirror?) => boot({ 'storage.url': regular.url, 'mirroring.storage.url': mirror?.url });

async function mirrored() {
  const [regular, mirror] = [sqliteFile(), sqliteFile()];
  const sample = await bootWith(regular, mirror);
  await sample.untilMirrored();
  return { sample, regular, mirror };
}

describe('mirroring', () => {
  it('saves to both storages and reads from the regular one', async () => {
    const { sample, regular, mirror } = await mirrored();
    expect(sample.app.get(StorageAccess)).toBeInstanceOf(SaveMirroringStorageAccess);

    await sample.save(product('a', 1), product('a', 2));
    await sample.app.get(AsyncExecutor).whenIdle();
    expect(regular.products()).toEqual([product('a', 2)]);
    expect(mirror.products()).toEqual([product('a', 2)]);

    mirror.exec('update products set price_cents = 3');
    expect((await sample.get('/products/a')).body).toEqual(product('a', 2));
  });

  it('answers while the mirror is locked, with one background task however many saves wait', async () => {
    const { sample, mirror } = await mirrored();
    const unlock = mirror.lock();
    await sample.save(...products(30));
    expect(await sample.mirroring()).toMatchObject({ pending: 30 });
    expect(sample.app.get(AsyncExecutor).pending).toBeLessThanOrEqual(1);
    expect(mirror.products()).toEqual([]);

    unlock();
    await sample.untilMirrored();
    expect(mirror.products()).toEqual(byId(products(30)));
  });

  it('never mirrors a save that the regular storage refused', async () => {
    const { sample, regular, mirror } = await mirrored();
    regular.exec(
      `create trigger refuse before insert on products when new.id = 'a' begin select raise(abort, 'no'); end`,
    );
    expect((await sample.post(product('a'))).status).toBe(500);
    await sample.save(product('b'));
    await sample.untilMirrored();
    expect(mirror.products()).toEqual([product('b')]);
  });

  it('starts without its mirror, and fills it when it appears', async () => {
    const mirror = sqliteFile(join(temporaryFolder(), 'not-mounted', 'mirror.sqlite'));
    const sample = await bootWith(sqliteFile(), mirror);
    await sample.save(product('a'));
    await sample.untilMirroring({ pending: 1, state: 'failing' });

    mkdirSync(dirname(mirror.path));
    await sample.untilMirrored();
    expect(mirror.products()).toEqual([product('a')]);
  });

  it('starts and saves while a PostgreSQL mirror says nothing', async () => {
    let connection;
    const port = await tcpServer((socket) => (connection = socket));
    const sample = await bootWith(sqliteFile(), { url: `postgres://shop@127.0.0.1:${port}/shop` });
    await until(() => expect(connection).toBeDefined());
    await sample.save(product('a'));
    expect(await sample.mirroring()).toEqual({ pending: 1, state: 'connecting' });
    connection.destroy();
  });

  it('catches up on several batches of saves made while mirroring was off', async () => {
    const { sample, regular, mirror } = await mirrored();
    await sample.save(product('p0', 1));
    await sample.close();
    const unmirrored = await bootWith(regular);
    for (const each of products(600)) await unmirrored.app.get(StorageAccess).save(each);
    await unmirrored.close();

    await (await bootWith(regular, mirror)).untilMirrored();
    expect(mirror.products()).toEqual(byId(products(600)));
  });

  it('gives a fresh mirror what an earlier one already had', async () => {
    const { sample, regular } = await mirrored();
    await sample.save(product('a'));
    await sample.untilMirrored();
    await sample.close();

    const fresh = sqliteFile();
    await (await bootWith(regular, fresh)).untilMirrored();
    expect(fresh.products()).toEqual([product('a')]);
  });

  it("does not take another storage's checkpoint for its own", async () => {
    const older = sqliteFile();
    await (await bootWith(older)).save(product('a'));
    const { sample, mirror } = await mirrored();
    await sample.save(product('b'));
    await sample.close();

    await (await bootWith(older, mirror)).untilMirrored();
    expect(mirror.products()).toEqual([product('a'), product('b')]);
  });

  it('keeps mirroring after the regular storage was restored from a backup', async () => {
    const { sample, regular, mirror } = await mirrored();
    await sample.save(product('a', 1));
    const backup = sqliteFile();
    regular.exec(`vacuum into '${backup.path}'`);
    await sample.save(product('a', 2), product('a', 3));
    await sample.close();

    const restored = await bootWith(backup, mirror);
    await restored.save(product('a', 4));
    await restored.untilMirrored();
    expect(mirror.products()).toEqual([product('a', 4)]);
  });

  it('is not misled by saves made on the mirror itself', async () => {
    const { sample, regular, mirror } = await mirrored();
    await sample.close();
    await (await bootWith(regular)).save(product('a'));
    await (await bootWith(mirror)).save(product('b'));

    await (await bootWith(regular, mirror)).untilMirrored();
    expect(mirror.products()).toEqual([product('a'), product('b')]);
  });
});
