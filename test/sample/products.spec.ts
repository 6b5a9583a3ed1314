import { describe, expect, it } from '@jest/globals';
import { verifyWiring } from 'nestjs-conditional/testing';
import { AppModule } from '../../sample-app/src/app.module.js';
import { SqlStorageAccess } from '../../sample-app/src/drivers/sql/sql-storage-access.js';
import { StorageAccess } from '../../sample-app/src/storage/storage-access.js';
import { boot } from './support/application.js';
import { product } from './support/client.js';
import { sqliteFile } from './support/files.js';

describe('products', () => {
  it('creates a product, replaces it, and still has it after a restart', async () => {
    const properties = { 'storage.url': sqliteFile().url };
    const replacement = { id: 'tea/pot ü', name: `Robert'); 🫖`, priceCents: Number.MAX_SAFE_INTEGER };
    const first = await boot(properties);
    await first.save(product(replacement.id), replacement);
    await first.close();

    const second = await boot(properties);
    expect(await second.get(`/products/${encodeURIComponent(replacement.id)}`)).toEqual({
      status: 200,
      body: replacement,
    });
  });

  it.each(['unknown', 'a%00b'])('answers 404 for the id %s', async (id) => {
    const sample = await boot({ 'storage.url': sqliteFile().url });
    await sample.save(product('a'));
    expect((await sample.get(`/products/${id}`)).status).toBe(404);
  });

  it.each([
    ['id', [undefined, null, 7, '', '  ', 'x'.repeat(256), 'a\0b']],
    ['name', [undefined, {}, '', 'x'.repeat(1_001), 'a\0b', '\ud83d']],
    ['priceCents', [undefined, null, '100', -1, 1.5, 2 ** 53]],
  ])('answers a bad %s with a 400 that names it, and stores nothing', async (field, values) => {
    const file = sqliteFile();
    const sample = await boot({ 'storage.url': file.url });
    for (const value of values) {
      const response = await sample.post({ ...product('a'), [field]: value });
      expect(response).toMatchObject({ status: 400, body: { message: [expect.stringMatching(`^${field}: `)] } });
    }
    expect(file.products()).toEqual([]);
  });

  it.each([[undefined], [null], [[]], ['text']])('answers 400 to the body %j', async (body) => {
    const sample = await boot({ 'storage.url': sqliteFile().url });
    expect((await sample.post(body)).status).toBe(400);
  });

  it('drops unknown fields', async () => {
    const sample = await boot({ 'storage.url': sqliteFile().url });
    expect(await sample.post({ ...product('a'), version: 1 })).toEqual({ status: 201, body: product('a') });
  });
});

describe('wiring', () => {
  const urls = [undefined, 'file:shop.sqlite', 'postgres://127.0.0.1/shop'];

  it.each(urls.flatMap((regular) => urls.map((mirror) => [regular, mirror])))(
    'is complete under every profile with the storage %s and the mirror %s',
    async (regular, mirror) => {
      const fixed = { 'storage.url': regular, 'mirroring.storage.url': mirror };
      expect(await verifyWiring(AppModule, { fixed })).toMatchObject({ ok: true, problems: [] });
    },
  );

  it('has the plain storage and neither optional route by default', async () => {
    const sample = await boot({ 'storage.url': sqliteFile().url });
    expect(sample.app.get(StorageAccess)).toBeInstanceOf(SqlStorageAccess);
    expect((await sample.get('/mirroring')).status).toBe(404);
    expect((await sample.get('/conditions')).status).toBe(404);
  });

  it('shows the condition report under the profile development', async () => {
    const sample = await boot({ 'storage.url': sqliteFile().url, 'profiles.active': 'development' });
    const { body } = await sample.get('/conditions');
    expect(body.entries).toContainEqual(expect.objectContaining({ name: 'buildMirroringModule', gave: [] }));
  });
});
