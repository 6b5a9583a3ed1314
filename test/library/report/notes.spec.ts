import { describe, expect, it } from '@jest/globals';
import { Controller, Inject, Injectable, Scope, UseGuards } from '@nestjs/common';
import { APP_GUARD, REQUEST } from '@nestjs/core';
import { EventEmitter2, EventEmitterModule, OnEvent } from '@nestjs/event-emitter';
import { Interval, ScheduleModule, SchedulerRegistry } from '@nestjs/schedule';
import {
  allCandidates,
  ConditionalOnProperty,
  ConditionReport,
  Configured,
  importWhen,
  onProperty,
  when,
} from 'nestjs-conditional';
import { boot, classNamed, has, moduleNamed, withMethod } from '../setup.js';
import { verify } from '../verify/applications.js';

const notesOf = (app) => app.get(ConditionReport).toJSON().notes ?? [];
const injecting = (token) => (type) => Inject(token)(type, undefined, 0);
const job = (...decorators) => withMethod('purge', () => undefined, Interval(1e6), ...decorators);
const trash = (...decorators) => classNamed('Trash', job(), Injectable(), ...decorators);
const tenant = () =>
  classNamed(
    'Tenant',
    withMethod('canActivate', () => true),
    Injectable({ scope: Scope.REQUEST }),
  );
const stats = () => moduleNamed('Stats', { imports: [ScheduleModule.forRoot()] }, ConditionalOnProperty('stats'));

describe('a job that will never run', () => {
  it.each([
    [
      'is off with another module',
      () => [stats()],
      'ScheduleModule is off: it is imported by Stats, which is off <- Stats: property "stats" is not set',
    ],
    ['is not imported', () => [], 'no module that is on imports ScheduleModule.forRoot()'],
    [
      'was never loaded',
      () => [importWhen(onProperty('a'), () => ScheduleModule.forRoot())],
      'were not loaded: importWhen(onProperty("a"))',
    ],
  ])('gets a note, which stops no strict start, if its scheduler %s', async (_, imports, cause) => {
    const app = await boot({ imports: imports(), providers: [trash()], options: { strict: true } });
    expect(notesOf(app)).toEqual([
      expect.stringMatching(/^The job Trash\.purge \(in AppModule\) is on and will never run, because /),
    ]);
    expect(app.get(ConditionReport).toString()).toContain(cause);
  });

  it('gets a note if @Configured has made it one, and none if it is off', async () => {
    const configured = classNamed(
      'Trash',
      withMethod(
        'purge',
        () => undefined,
        Configured(() => Interval(1e6)),
      ),
    );
    const off = classNamed('Off', job(ConditionalOnProperty('a')));
    expect(notesOf(await boot({ providers: [configured, off, when(onProperty('a'), trash())] }))).toHaveLength(1);
  });

  it('is found by verification in the smallest combination, and is no problem', async () => {
    const description = {
      config: { stats: true },
      imports: [stats()],
      providers: [when(onProperty('trash'), trash())],
    };
    expect(await verify(description)).toMatchObject({
      ok: true,
      notes: [{ message: expect.stringContaining('Trash.purge'), properties: { stats: undefined, trash: 'true' } }],
    });
    expect((await verify(description, { fixed: { stats: true } })).notes).toBeUndefined();
  });
});

describe('request scope', () => {
  const SPREADS: [string, (Tenant) => any, string | undefined][] = [
    ['an injection', (Tenant) => ({ inject: Tenant }), 'Worker injects Tenant, which is request-scoped'],
    ['REQUEST', () => ({ inject: REQUEST }), 'Worker injects REQUEST'],
    [
      'a factory and an alias',
      (Tenant) => ({
        inject: 'alias',
        providers: [
          { provide: 'alias', useExisting: 'repo' },
          { provide: 'repo', useFactory: () => ({}), inject: [Tenant] },
        ],
      }),
      'Worker injects alias, which injects repo, which injects Tenant, which is request-scoped',
    ],
    ['a list', (Tenant) => ({ inject: allCandidates(Tenant) }), 'Worker injects Tenant, which is request-scoped'],
    ['a guard', (Tenant) => ({ decorators: [UseGuards(Tenant)] }), 'Worker uses Tenant, which is request-scoped'],
    [
      'a global guard',
      (Tenant) => ({ providers: [{ provide: APP_GUARD, useClass: Tenant, scope: Scope.REQUEST }] }),
      'Worker uses Tenant, which is request-scoped',
    ],
    ['nothing', () => ({ inject: 'plain', providers: [{ provide: 'plain', useValue: 1 }] }), undefined],
  ];

  it.each(SPREADS)('through %s gets a note exactly for what Nest does not run', async (_, describeSpread, cause) => {
    const Tenant = tenant();
    const { inject, providers = [], decorators = [] } = describeSpread(Tenant);
    const ran = [];
    const Worker = classNamed(
      'Worker',
      job(),
      withMethod('onModuleInit', () => void ran.push('hook')),
      withMethod('hear', () => void ran.push('listener'), OnEvent('a')),
      ...(inject ? [injecting(inject)] : []),
      ...decorators,
      Controller(),
    );
    const imports = [ScheduleModule.forRoot(), EventEmitterModule.forRoot()];
    const app = await boot({ imports, controllers: [Worker], providers: [Tenant, ...providers] });
    await app
      .get(EventEmitter2)
      .emitAsync('a', {})
      .catch(() => undefined);
    if (app.get(SchedulerRegistry).getIntervals().length > 0) ran.push('job');

    const noted = notesOf(app).map((note) => /^The (\w+)/.exec(note)[1]);
    expect([...ran, ...noted].sort((a, b) => a.localeCompare(b))).toEqual(['hook', 'job', 'listener']);
    expect(notesOf(app)).toEqual(cause ? Array(3).fill(expect.stringContaining(cause)) : []);
  });

  it("gets no note for a provider's listener, which is built for each event", async () => {
    const heard = [];
    const hear = withMethod('hear', () => void heard.push('a'), OnEvent('a'));
    const Listener = classNamed('Listener', hear, Injectable({ scope: Scope.REQUEST }));
    const app = await boot({ imports: [EventEmitterModule.forRoot()], providers: [Listener] });
    await app.get(EventEmitter2).emitAsync('a', {});
    expect([heard, notesOf(app)]).toEqual([['a'], []]);
  });
});

it('gives a note about a listener if EventEmitterModule is imported without forRoot()', async () => {
  const Listener = classNamed(
    'Listener',
    withMethod('hear', () => undefined, OnEvent('a')),
  );
  const app = await boot({ imports: [EventEmitterModule], providers: [Listener] });
  expect([has(app, Listener), notesOf(app)]).toEqual([true, [expect.stringContaining('The listener Listener.hear')]]);
});
