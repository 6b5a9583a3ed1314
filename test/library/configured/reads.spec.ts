import { describe, expect, it } from '@jest/globals';
import { Controller, SetMetadata, UseGuards } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { ConditionalOnProperty, ConditionReport, Configured } from 'nestjs-conditional';
import { boot, classNamed } from '../setup.js';
import { verify } from '../verify/applications.js';

@Configured(({ value }) => SetMetadata('queue', value('mail.queue', { default: 'mail' })))
class Reports {
  @Configured(({ value }) => SetMetadata('cron', value('report.cron', { default: '0 3 * * *' }))) send() {}
}
const providers = [Reports];

describe('the reads of a @Configured', () => {
  it('are in the report as keys, without their values', async () => {
    const report = (await boot({ providers, config: { report: { cron: 'hunter2' } } })).get(ConditionReport);
    expect(report.toJSON().entries).toMatchObject([
      { name: 'Reports', kind: 'provider', active: true, reads: [{ key: 'mail.queue', set: false }] },
      { name: 'Reports.send', kind: 'method', active: true, reads: [{ key: 'report.cron', set: true }] },
    ]);
    expect(report.toString()).not.toContain('hunter2');
  });

  it('get warnings', async () => {
    const strict = (description) => boot({ ...description, options: { strict: true } });
    await expect(strict({ providers, config: { report: { corn: '* * * * *' } } })).rejects.toThrow(/report\.corn/);
    const Getting = classNamed(
      'Getting',
      Configured(({ config }) => SetMetadata('a', config.get('mail.queue-name'))),
    );
    await expect(strict({ providers: [Getting], config: { mail: { queueName: 'a' } } })).rejects.toThrow(
      /config.get\(\) does not try/,
    );
  });

  it('must not be changed by a provider', async () => {
    const changing = {
      provide: 'changing',
      useFactory: (config) => config.set('report.cron', 'late'),
      inject: [ConfigService],
    };
    await expect(boot({ providers: [Reports, changing] })).rejects.toThrow(
      /Reports.send.*"report.cron" was loaded or changed too late/,
    );
  });
});

describe('verification', () => {
  it('has nothing to say about a function that only passes values on', async () => {
    expect(await verify({ providers })).toMatchObject({ ok: true, notVaried: [] });
  });

  it('finds a decorator that is refused only under some values, together with the condition of its class', async () => {
    const guard = UseGuards({ canActivate: () => true });
    const configure = ({ value }) => (value('open', { default: true }) ? SetMetadata('open', true) : guard);
    const Admin = classNamed('Admin', Configured(configure), ConditionalOnProperty('admin'));
    expect((await verify({ providers: [Admin] })).problems).toMatchObject([
      { properties: { admin: 'true', open: 'false' } },
    ]);
  });

  it('finds such a decorator beside a function that lacks a required value', async () => {
    const Required = classNamed(
      'Required',
      Configured(({ value }) => SetMetadata('cron', value('cron'))),
    );
    const Guarded = classNamed(
      'Guarded',
      Configured(({ value }) => value('guarded', { default: false }) && UseGuards({ canActivate: () => true })),
    );
    const { problems } = await verify({ providers: [Required, Guarded] });
    expect(problems.map(({ properties }) => properties)).toEqual([{}, { guarded: 'true' }]);
  });

  it('only notes a decorator that rejects a made-up value', async () => {
    const Checked = (cron) => () => {
      if (!cron.includes(' ')) throw new Error('That is no cron expression.');
    };
    const Job = classNamed(
      'Job',
      Configured(({ value }) => Checked(value('cron', { default: '* *' }))),
    );
    expect(await verify({ providers: [Job] })).toMatchObject({
      ok: true,
      notVaried: [expect.stringContaining('"cron" is not covered')],
    });
  });

  it('finds a controller that gets its @Controller() only under some values', async () => {
    const Routes = classNamed(
      'Routes',
      Configured(({ value }) => !value('hidden', { default: false }) && Controller()),
    );
    expect((await verify({ controllers: [Routes] })).problems).toMatchObject([{ properties: { hidden: 'true' } }]);
  });
});
