// From the start of the process to a booted application whose database module is off.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { Module } from '@nestjs/common';
import { ConditionalModule as StockConditionalModule, ConfigModule } from '@nestjs/config';
import { NestFactory } from '@nestjs/core';
import { report } from '../measure.js';

const require = createRequire(new URL('../../test/installs/ecosystem/', import.meta.url));
process.env.DATABASE_ENABLED = 'false';

/** What importing a file with a database module does. */
function loadDatabaseModule() {
  const { DataSource } = require('typeorm');
  class DatabaseModule {}
  Module({ providers: [{ provide: DataSource, useFactory: () => assert.fail('The database is off.') }] })(
    DatabaseModule,
  );
  return DatabaseModule;
}

const imports = [ConfigModule.forRoot({ isGlobal: true, ignoreEnvFile: true })];
if (process.argv[2] === 'registerWhen') {
  imports.push(StockConditionalModule.registerWhen(loadDatabaseModule(), 'DATABASE_ENABLED', { debug: false }));
} else {
  const { ConditionalModule, importWhen, onProperty } = await import('nestjs-conditional');
  imports.push(ConditionalModule.forRoot(), importWhen(onProperty('database.enabled'), loadDatabaseModule));
}
class AppModule {}
Module({ imports })(AppModule);

await NestFactory.createApplicationContext(AppModule, { logger: false });
report({ time: performance.now() });
