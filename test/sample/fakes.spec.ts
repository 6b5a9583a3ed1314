// An example to copy: the whole application, with both storages replaced by plain fakes.
import { afterEach, expect, it } from '@jest/globals';
import { Test } from '@nestjs/testing';
import { AsyncExecutor, qualified } from 'nestjs-conditional';
import { AppModule } from '../../sample-app/src/app.module.js';
import { StorageAccess } from '../../sample-app/src/storage/storage-access.js';

/** A storage in memory. Each save waits for the latch, if there is one. */
function fakeStorage(latch?) {
  const products = new Map();
  return {
    products,
    async save(product) {
      await latch;
      products.set(product.id, product);
    },
    find: async (id) => products.get(id),
  };
}

let app;
afterEach(async () => {
  await app?.close();
  delete process.env.MIRRORING_STORAGE_URL;
});

it.each(['http://127.0.0.1:1', 'file:unused.sqlite'])('answers before the mirror %s has saved', async (url) => {
  let release;
  const regular = fakeStorage();
  const mirror = fakeStorage(new Promise((resolve) => (release = resolve)));

  process.env.MIRRORING_STORAGE_URL = url;
  const module = await Test.createTestingModule({ imports: [AppModule] })
    .overrideProvider(qualified(StorageAccess, 'regular'))
    .useValue(regular)
    .overrideProvider(qualified(StorageAccess, 'mirror'))
    .useValue(mirror)
    .compile();
  app = module.createNestApplication();
  await app.listen(0, '127.0.0.1');

  const teapot = { id: 'teapot', name: 'Teapot', priceCents: 2450 };
  const response = await fetch(`${await app.getUrl()}/products`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(teapot),
  });
  expect(response.status).toBe(201);
  expect(regular.products.get('teapot')).toEqual(teapot);
  expect(mirror.products.size).toBe(0);

  release();
  await app.get(AsyncExecutor).whenIdle();
  expect(mirror.products.get('teapot')).toEqual(teapot);
});
