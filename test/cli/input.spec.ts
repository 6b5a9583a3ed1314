import { describe, expect, it } from '@jest/globals';
import { cli, write } from './setup.js';

const SEVERAL = 'esm/several.module.js';

it('lists its commands and options under --help', () => {
  const { status, stdout } = cli('--help');
  expect(status).toBe(0);
  expect(stdout.match(/(?<=^ {2}(?:-h, )?)(--)?[a-z][a-z-]*(?= .* {2})/gm)).toEqual([
    'explain',
    'verify',
    'graph',
    'diff',
    'properties',
    '--set',
    '--profile',
    '--env-file',
    '--variables',
    '--from',
    '--to',
    '--env',
    '--env-format',
    '--project',
    '--export',
    '--options',
    '--format',
    '--strict',
    '--json',
    '--help',
  ]);
});

it('takes the root module that --export names', () => {
  expect(cli('explain commonjs/several.module.js --export WorkerModule')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Job (provider in WorkerModule)'),
  });
});

describe('says what is wrong, without a stack trace,', () => {
  function expectRefusal(line, status, message) {
    const result = cli(line);
    expect(result).toEqual({ status, stdout: '', stderr: expect.stringMatching(message) });
    expect(result.stderr).not.toMatch(/^ +at /m);
  }

  it.each([
    ['an unknown command', `check ${SEVERAL}`, /no command "check": use explain, verify, graph/],
    ['an unknown option', `explain ${SEVERAL} --profiles a`, /--profiles[^]*--help/],
    ['--set without a value', `explain ${SEVERAL} --set flag`, /=value/],
    ['a wrong path', 'explain dist/app.module.js', /no file .*dist.app\.module\.js\. Build the application/],
    ['a wrong source path', 'explain src/app.module.ts', /no file .*app\.module\.ts\. Give the file/],
    ['no path and no nest-cli.json', 'explain', /no nest-cli\.json in .*give the file/],
    ['a path and a project', `explain ${SEVERAL} --project api`, /not both/],
    ['--format for another command', `explain ${SEVERAL} --format env`, /--format is for properties/],
    ['--from for another command', `explain ${SEVERAL} --from a.env`, /are for diff/],
    ['diff with one side', `diff ${SEVERAL} --from a.env`, /--from staging\.env --to/],
    ['a missing env file', `diff ${SEVERAL} --from a.env --to b.env`, /no file .*a\.env/],
    ['a file without a module', 'explain esm/verify.options.js', /exports no Nest module/],
    ['several modules', `explain ${SEVERAL}`, /--export: RootlessModule, SealedModule, WorkerModule/],
    ['an export that is no module', `explain ${SEVERAL} --export Job`, /no module named Job/],
  ])('and exits with 2 for %s', (_, line, message) => {
    expectRefusal(line, 2, message);
  });

  it('and exits with 2 for a misspelt option in the --options file', () => {
    write('misspelt.mjs', 'export default { fix: {} };');
    expectRefusal(`verify ${SEVERAL} --export WorkerModule --options misspelt.mjs`, 2, /"fix"/);
  });

  it.each([
    ['a missing forRoot()', `explain ${SEVERAL} --export RootlessModule`, /without ConditionalModule\.forRoot\(\)/],
    ['a failing config loader', `verify ${SEVERAL} --export SealedModule`, /the vault is sealed/],
  ])('and exits with 1 for %s', (_, line, message) => {
    expectRefusal(line, 1, message);
  });
});

describe('hostile names stay text', () => {
  const HOSTILE = 'esm/hostile.module.js';

  it.each(['explain', 'verify'])('in %s, where they neither steer the terminal nor forge a line', (command) => {
    const { stdout, stderr } = cli(`${command} ${HOSTILE}`);
    expect(stdout).toContain('red\\u001b[31m');
    expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
    expect(stdout + stderr).not.toMatch(/^\s*No problem/m);
  });

  it('in JSON, which gives them back unchanged', () => {
    const { stdout } = cli(`explain ${HOSTILE} --json`);
    expect(JSON.parse(stdout).entries.map(({ module }) => module)).toContain('red\u001B[31m\u009B2J\r');
    expect(stdout.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
  });

  it('in the graph, where all markup becomes character codes', () => {
    const { stdout } = cli(`graph ${HOSTILE}`);
    const labels = stdout.match(/"[^"\n]*"/g) ?? [];
    const decoded = labels.map((label) => label.replace(/#(\d+);/g, (_, code) => String.fromCodePoint(Number(code))));
    expect(decoded).toEqual(expect.arrayContaining(['"quote"] --> x["y"', '"<img src=x onerror=alert(1)>"']));
    expect(labels.join('').replace(/<br\/>|#\d+;/g, '')).not.toMatch(/[<>`*%#|[\]{}\p{Cc}]/u);
  });
});
