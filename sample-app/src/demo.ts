// Boots one unchanged application twice, without and with a mirror, on temporary SQLite files.
import { mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { NestFactory } from '@nestjs/core';
import { AsyncExecutor, ConditionReport } from 'nestjs-conditional';
import { AppModule } from './app.module.js';
import type { Product } from './products/product.js';
import { SqlStorageAccess } from './drivers/sql/sql-storage-access.js';
import { sqliteDialect } from './drivers/sql/sqlite.js';
import { StorageAccess } from './storage/storage-access.js';

const folder = await mkdtemp(join(tmpdir(), 'products-demo-'));
const fileUrl = (name: string): string => pathToFileURL(join(folder, name)).href;

async function saveWith(title: string, mirrorUrl: string, product: Product): Promise<void> {
  console.log(`\n=== ${title} ===\n`);
  process.env.STORAGE_URL = fileUrl('regular.sqlite');
  process.env.MIRRORING_STORAGE_URL = mirrorUrl;

  const app = await NestFactory.create(AppModule, { logger: ['warn', 'error', 'fatal'] });
  try {
    await app.listen(0, '127.0.0.1');
    const url = await app.getUrl();
    console.log(`${app.get(ConditionReport).toString()}\n`);
    console.log(`StorageAccess is a ${app.get(StorageAccess).constructor.name}`);

    const body = JSON.stringify(product);
    const headers = { 'content-type': 'application/json' };
    const saved = await fetch(`${url}/products`, { method: 'POST', headers, body });
    console.log(`POST /products ${body} -> ${saved.status}`);

    await app.get(AsyncExecutor).whenIdle();
    const mirroring = await fetch(`${url}/mirroring`);
    console.log(`GET /mirroring -> ${mirroring.status} ${mirroring.ok ? await mirroring.text() : '(no such route)'}`);
  } finally {
    await app.close();
  }
}

async function showDatabases(): Promise<void> {
  for (const file of (await readdir(folder)).filter((name) => name.endsWith('.sqlite'))) {
    const { db } = new SqlStorageAccess(sqliteDialect(fileUrl(file)));
    console.log(`\n${file} holds:`);
    console.table(await db.selectFrom('products').select(['id', 'name', 'price_cents']).orderBy('id').execute());
    await db.destroy();
  }
}

try {
  await saveWith('Without MIRRORING_STORAGE_URL', '', { id: 'kettle', name: 'Kettle', priceCents: 3900 });
  await showDatabases();
  await saveWith('With MIRRORING_STORAGE_URL', fileUrl('mirror.sqlite'), {
    id: 'teapot',
    name: 'Teapot',
    priceCents: 2450,
  });
  await showDatabases();
} finally {
  await rm(folder, { recursive: true, force: true });
}
