import { describe, expect, it } from '@jest/globals';
import { Injectable } from '@nestjs/common';
import { ConfigService, registerAs } from '@nestjs/config';
import { LazyModuleLoader } from '@nestjs/core';
import { getDataSourceToken, getRepositoryToken, InjectRepository, TypeOrmModule } from '@nestjs/typeorm';
import {
  candidate,
  ConditionalModule,
  ConditionalOnProperty,
  ConditionalOnProvider,
  importWhen,
  onProperty,
  onProvider,
  Provides,
  when,
} from 'nestjs-conditional';
import { verifyWiring } from 'nestjs-conditional/testing';
import { DataSource, EntitySchema } from 'typeorm';
import { appModule, boot, closing, has, moduleNamed, start, testingModule } from '../library/setup.js';
import { DatabaseNotes, Note, NotesModule } from './notes.module.js';

const SQL_JS = { type: 'sqljs', entities: [Note], synchronize: true, retryAttempts: 0 } as const;
const notesWhenOn = importWhen(onProperty('database'), () => NotesModule.register('sqljs'));

describe('@nestjs/typeorm', () => {
  it.each([true, false])('lets a provider depend on whether there is a DataSource (%s)', async (database) => {
    @Injectable()
    @ConditionalOnProvider(DataSource)
    class DatabaseHealth {
      constructor(readonly dataSource: DataSource) {}
    }
    const app = await boot({ config: { database }, imports: [notesWhenOn], providers: [DatabaseHealth] });
    expect([has(app, DataSource), has(app, DatabaseHealth)]).toEqual([database, database]);
  });

  it.each([true, false])('opens a second connection by configuration (%s)', async (archive) => {
    const app = await boot({
      config: { archive },
      imports: [
        TypeOrmModule.forRoot(SQL_JS),
        when(onProperty('archive'), TypeOrmModule.forRoot({ ...SQL_JS, name: 'archive' })),
      ],
    });
    expect([has(app, DataSource), has(app, getDataSourceToken('archive'))]).toEqual([true, archive]);
  });

  @Provides('database-options', { primary: true, qualifier: 'memory' })
  class MemoryOptions {
    createTypeOrmOptions = () => SQL_JS;
  }

  it.each([
    ['inject', { inject: ['database-options'], useFactory: (options) => options.createTypeOrmOptions() }],
    ['useExisting', { useExisting: 'database-options' }],
  ])('takes its options from a candidate by "%s"', async (_, options) => {
    const unusable = candidate({ provide: 'database-options', useValue: {} }, { qualifier: 'unusable' });
    const app = await boot({
      options: { providers: [unusable, MemoryOptions] },
      imports: [TypeOrmModule.forRootAsync(options), NotesModule],
    });
    expect(await app.get('notes').keep('tea', 'green')).toBe('1 in the database');
  });

  it.each([true, false])('takes its options from a namespace that only it loads (%s)', async (database) => {
    const connection = TypeOrmModule.forRootAsync(registerAs('connection', () => SQL_JS).asProvider());
    const app = await boot({ config: { database }, imports: [when(onProperty('database'), connection)] });
    expect(has(app, DataSource)).toBe(database);
  });

  it.each([true, false])('passes on the repositories of a conditional forFeature() (%s)', async (notes) => {
    const RepositoriesModule = moduleNamed('RepositoriesModule', {
      imports: [importWhen(onProperty('notes'), () => TypeOrmModule.forFeature([Note]))],
      exports: [TypeOrmModule],
    });
    const app = await boot({
      config: { notes },
      imports: [TypeOrmModule.forRoot(SQL_JS), RepositoriesModule],
      providers: [when(onProvider(getRepositoryToken(Note)), DatabaseNotes)],
    });
    expect(has(app, DatabaseNotes)).toBe(notes);
  });

  it('serves a lazy module', async () => {
    const app = await boot({ imports: [TypeOrmModule.forRoot(SQL_JS)] });
    const lazy = await app.get(LazyModuleLoader).load(() => NotesModule);
    expect(await lazy.get('notes').keep('tea', 'green')).toBe('1 in the database');
  });

  it('lets a test replace a repository behind importWhen()', async () => {
    const repository = {};
    const builder = testingModule({ config: { database: true }, imports: [notesWhenOn] });
    const app = closing(await builder.overrideProvider(getRepositoryToken(Note)).useValue(repository).compile());
    expect(app.get(DatabaseNotes).repository).toBe(repository);
  });

  describe('with a repository whose connection can be off', () => {
    const imports = [when(onProperty('database'), TypeOrmModule.forRoot(SQL_JS)), NotesModule];

    it('the start fails with the reason', async () => {
      await expect(boot({ imports })).rejects.toThrow(/NoteRepository.*DataSource.*"database" is not set/s);
    });

    it('verification finds it', async () => {
      const { problems } = await verifyWiring(appModule({ config: { database: true }, imports }));
      expect(problems.map(({ message }) => message)).toEqual([expect.stringMatching(/NoteRepository.*DataSource/s)]);
    });
  });

  it('can hold the configuration itself, on the one connection that the application then uses and closes', async () => {
    const fromDatabase = async (notes) => {
      await notes.insert({ title: 'reports', text: 'true' });
      return new ConfigService(Object.fromEntries((await notes.find()).map(({ title, text }) => [title, text])));
    };
    @Injectable()
    @ConditionalOnProperty('reports')
    class Reports {
      constructor(@InjectRepository(Note) readonly notes) {}
    }
    const app = await start(
      moduleNamed('AppModule', {
        imports: [ConditionalModule.forRoot(), TypeOrmModule.forRoot(SQL_JS), TypeOrmModule.forFeature([Note])],
        providers: [{ provide: ConfigService, inject: [getRepositoryToken(Note)], useFactory: fromDatabase }, Reports],
      }),
    );
    const dataSource = app.get(DataSource);
    expect(await app.get(Reports).notes.count()).toBe(1);
    expect(await dataSource.getRepository(Note).count()).toBe(1);
    await app.close();
    expect(dataSource.isInitialized).toBe(false);
  });

  // forFeature() tells autoLoadEntities of its entities when it is called, whether or not it is then imported.
  it.each([
    ['importWhen()', false, importWhen],
    ['when()', true, (condition, feature) => when(condition, feature())],
  ])('with a feature off behind %s, autoLoadEntities has its entity: %s', async (name, loaded, switched) => {
    const entity = new EntitySchema({ name: 'Audit', columns: { id: { type: 'integer', primary: true } } });
    const app = await boot({
      imports: [
        TypeOrmModule.forRoot({ ...SQL_JS, name, autoLoadEntities: true }),
        switched(onProperty('audit'), () => TypeOrmModule.forFeature([entity], name)),
      ],
    });
    expect(has(app, getRepositoryToken(entity, name))).toBe(false);
    expect(app.get(getDataSourceToken(name)).hasMetadata(entity)).toBe(loaded);
  });
});
