import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from '@jest/globals';
import { deliver, readCheckpoint, readOwed } from '../../sample-app/src/replication/checkpoints.js';
import { SqlStorageAccess } from '../../sample-app/src/drivers/sql/sql-storage-access.js';
import { sqliteDialect } from '../../sample-app/src/drivers/sql/sqlite.js';
import { cleanUp } from './support/clean-up.js';
import { product } from './support/client.js';
import { sqliteFile } from './support/files.js';

async function open(file = sqliteFile()) {
  const storage = await SqlStorageAccess.open(sqliteDialect(file.url));
  cleanUp(() => storage.onApplicationShutdown());
  return storage;
}

describe('SQLite storage', () => {
  it('opens a database of the first release', async () => {
    const file = sqliteFile();
    file.exec(readFileSync(new URL('support/first-release.sql', import.meta.url), 'utf8'));
    const storage = await open(file);
    expect(await storage.find('kettle')).toEqual({ id: 'kettle', name: 'Kettle', priceCents: 3900 });
    await storage.save(product('kettle'));
    expect(file.products()).toEqual([product('kettle')]);
  });

  it('leaves nothing behind of a migration that fails', async () => {
    const file = sqliteFile();
    file.exec('create table checkpoints (in_the_way text)');
    await expect(open(file)).rejects.toMatchObject({ message: expect.stringContaining('already exists') });

    file.exec('drop table checkpoints');
    await (await open(file)).save(product('a'));
    expect(file.products()).toEqual([product('a')]);
  });

  it('waits for a lock without blocking the event loop, and commits afterwards', async () => {
    const file = sqliteFile();
    const storage = await open(file);
    const unlock = file.lock();
    // Only a timer of this very event loop releases the lock.
    await Promise.all([storage.save(product('a')), sleep(20).then(unlock)]);
    await storage.save(product('b'));
    expect(file.products()).toEqual([product('a'), product('b')]);
  });

  it('lets the last save win when the clock is behind the stored versions', async () => {
    const file = sqliteFile();
    const storage = await open(file);
    file.exec('update storage set version = 9000000000000000');
    for (const price of [1, 2, 3]) await storage.save(product('a', price));
    expect(file.products()).toEqual([product('a', 3)]);
  });
});

describe('delivery to a mirror', () => {
  const prepare = async (regular, mirror) => {
    const checkpoint = await readCheckpoint(regular.db, mirror.db);
    const rows = await readOwed(regular.db, checkpoint.version, 10);
    return () => deliver(mirror.db, checkpoint, rows);
  };

  it('ignores a batch that another instance has overtaken', async () => {
    const [regular, mirror] = [await open(), await open()];
    await regular.save(product('a', 1));
    const deliverOld = await prepare(regular, mirror);
    await regular.save(product('a', 2));
    const newest = await (await prepare(regular, mirror))();

    expect(await deliverOld()).toEqual(newest);
    expect(await mirror.find('a')).toEqual(product('a', 2));
  });

  it('never overwrites a newer version', async () => {
    const mirrorFile = sqliteFile();
    const [regular, mirror] = [await open(), await open(mirrorFile)];
    mirrorFile.exec(`insert into products values ('a', 'Product a', 2, 9000000000000000)`);
    await regular.save(product('a', 1));
    await regular.save(product('b'));
    await (
      await prepare(regular, mirror)
    )();
    expect(mirrorFile.products()).toEqual([product('a', 2), product('b')]);
  });

  it('leaves no gap in a mirror that was emptied while a batch was on its way', async () => {
    const mirrorFile = sqliteFile();
    const [regular, mirror] = [await open(), await open(mirrorFile)];
    await regular.save(product('a'));
    await (
      await prepare(regular, mirror)
    )();
    await regular.save(product('b'));
    const deliverSecond = await prepare(regular, mirror);
    mirrorFile.exec('delete from products; delete from checkpoints');

    expect(await deliverSecond()).toMatchObject({ version: 0 });
    await (
      await prepare(regular, mirror)
    )();
    expect(mirrorFile.products()).toEqual([product('a'), product('b')]);
  });
});
