import { describe, expect, it } from '@jest/globals';
import { Inject, Injectable } from '@nestjs/common';
import { Fallback, importWhen, onProperty, Provides } from 'nestjs-conditional';
import { boot } from '../library/setup.js';

@Injectable()
@Provides('notes')
@Fallback()
class MemoryNotes {
  keep = () => 'in memory';
}

@Injectable()
class Notebook {
  constructor(@Inject('notes') readonly notes) {}
}

const database = importWhen(onProperty('database.type'), async (config) =>
  (await import('./notes.module.js')).NotesModule.register(config.getOrThrow('database.type')),
);

const bootWith = (config) => boot({ config, imports: [database], providers: [MemoryNotes, Notebook] });

/** TypeORM makes this global as soon as an entity is declared. */
const isTypeOrmLoaded = () => 'typeormMetadataArgsStorage' in globalThis;

describe('@nestjs/typeorm behind importWhen()', () => {
  it('is loaded and connected only by an application that is given a database', async () => {
    const without = await bootWith({});
    expect(without.get(Notebook).notes.keep('tea', 'green')).toBe('in memory');
    expect(isTypeOrmLoaded()).toBe(false);

    const app = await bootWith({ database: { type: 'sqljs' } });
    expect(await app.get(Notebook).notes.keep('tea', 'green')).toBe('1 in the database');
    expect(isTypeOrmLoaded()).toBe(true);

    const { dataSource } = app.get(Notebook).notes.repository.manager;
    await app.close();
    expect(dataSource.isInitialized).toBe(false);
  });
});
