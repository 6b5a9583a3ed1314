// Each of projects/ has the configuration that `nest new` of its major generates, without the linters.
import { mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { attempt, run, write } from '../packaging/commands.js';
import { createProject } from './setup.js';

type Builder = 'tsc' | 'swc' | 'webpack' | 'rspack';

interface Project {
  name: string;
  testRunner: string;
  builders: Builder[];
  /** The builders that drop a field without an initialiser, as the project is generated. */
  dropFields: Builder[];
}

const NODE = ['node', 'dist/main.js'];
const BUN = ['bun', '--no-install', 'dist/main.js'];
const BUN_FROM_SOURCE = ['bun', '--no-install', 'src/main.ts'];
const WARNING = 'MailProperties is compiled so that a field without an initialiser leaves no trace';
const INSTALL_TIMEOUT = 300_000;

/** Declares the tests of one project. Each has a spec file of its own, so that they run in parallel. */
export function testProject({ name, testRunner, builders, dropFields }: Project): void {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), `nestjs-conditional-${name}-`)));

  function build(builder: Builder): void {
    rmSync(join(folder, 'dist'), { recursive: true, force: true });
    rmSync(join(folder, 'tsconfig.build.tsbuildinfo'), { force: true });
    run(folder, ['node', 'node_modules/.bin/nest', 'build', '--builder', builder]);
  }

  function expectToServeBothWays(command: string[]): void {
    const answers = (variables: object): unknown =>
      JSON.parse(/^Answers: (.*)/m.exec(run(folder, command, { MAIL_SENDER: 'shop', ...variables }).stdout)![1]);
    expect(answers({})).toEqual({ mail: 'log from shop on 25', queue: 404, isQueueLoaded: false });
    expect(answers({ SMTP_URL: 'smtp://mail', MAIL_PORT: '587', QUEUE_URL: 'amqp://queue' })).toEqual({
      mail: 'smtp from shop on 587',
      queue: 'amqp://queue',
      isQueueLoaded: true,
    });
  }

  function expectToRequireItsField(): void {
    const { status, output } = attempt(folder, NODE);
    expect(output).toContain('"mail.sender" is not set');
    expect(output).not.toContain(WARNING);
    expect(status).toBe(1);
  }

  beforeAll(() => createProject(name, folder), INSTALL_TIMEOUT);
  afterAll(() => void run(tmpdir(), ['rm', '-rf', folder]), INSTALL_TIMEOUT);

  it(`passes its tests under ${testRunner}`, () => {
    expect(run(folder, ['npm', 'test']).output).toMatch(/Tests:? +2 passed/);
  });

  it('serves both ways on Bun, from its sources', () => expectToServeBothWays(BUN_FROM_SOURCE));

  describe.each(builders)('built by %s', (builder) => {
    beforeAll(() => build(builder));

    it('serves both ways on Node', () => expectToServeBothWays(NODE));

    it('enforces the constraints of class-validator, nested ones too', () => {
      const variables = { MAIL_SENDER: 'shop', MAIL_PORT: '70000', MAIL_RELAYS_0_RETRIES: '4' };
      const { status, output } = attempt(folder, NODE, variables);
      expect(output).toContain('"mail.port": port must not be greater than 65535');
      expect(output).toContain('"mail.relays.0.retries": retries must not be greater than 3');
      expect(status).toBe(1);
    });

    if (builder === 'tsc') it('serves both ways on Bun', () => expectToServeBothWays(BUN));

    if (!dropFields.includes(builder)) {
      it('refuses to start without a required field, and does not warn', expectToRequireItsField);
      return;
    }

    it('warns that a required field is lost, with advice that brings it back', () => {
      const { output } = run(folder, NODE);
      expect(output).toContain('log from undefined');
      expect(output).toContain(WARNING);

      const tsconfig = readFileSync(join(folder, 'tsconfig.json'), 'utf8');
      const option = /set (".*?": true) under "compilerOptions" in tsconfig\.json/.exec(output)![1];
      const advised =
        builder === 'swc'
          ? { '.swcrc': /put (\{.*\}) in \.swcrc/.exec(output)![1] }
          : { 'tsconfig.json': tsconfig.replace('"compilerOptions": {', `$& ${option},`) };
      try {
        write(folder, advised);
        build(builder);
        expectToRequireItsField();
      } finally {
        write(folder, { 'tsconfig.json': tsconfig });
        rmSync(join(folder, '.swcrc'), { force: true });
      }
    });
  });
}
