import type { DynamicModule, Type } from '@nestjs/common';
import { isRecord } from '../../collections.js';
import { warningLines } from '../../diagnostics/report/text.js';
import { messageOf } from '../../errors.js';
import { redact } from '../../properties/values/redaction.js';
import type { WiringProblem } from '../verify/findings.js';
import { checkVerifyOptions, type VerifyOptions } from '../verify/options.js';
import { verifyAndLocate, type VerifyResult } from '../verify/verify-wiring.js';
import { UsageError, type Arguments } from './arguments.js';
import { loadFile } from './loading/load.js';
import { locate, withLocation } from './locations.js';
import { print, printJson, progressReporter } from './terminal.js';

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

function circumstancesOf({ properties, profiles, packages = {} }: WiringProblem): string {
  const parts = [
    ...Object.entries(properties).map(([name, value]) =>
      value === undefined ? `${name} unset` : `${name}=${typeof value === 'string' ? value : JSON.stringify(value)}`,
    ),
    ...profiles.map((name) => `profile ${name}`),
    ...Object.entries(packages).map(([name, present]) => `package ${name} ${present ? 'installed' : 'absent'}`),
  ];
  return parts.length > 0
    ? `with ${redact(parts.join(', '), [])}`
    : 'as configured, with none of the profiles that conditions name';
}

function textOf(
  { checked, problems, notVaried, notes = [], warnings }: VerifyResult,
  failsOnNotVaried: boolean,
): string {
  const section = (title: string, problem: WiringProblem): string =>
    `${title}, ${circumstancesOf(problem)}:\n${withLocation(problem).replace(/^/gm, '  ')}`;
  const sections = [
    ...problems.map((problem, index) => section(`Problem ${index + 1}`, problem)),
    ...notes.map((note) => section('Note', note)),
  ];
  if (warnings) sections.push(warningLines(warnings).join('\n'));
  if (notVaried.length > 0) sections.push(['Not varied:', ...notVaried.map((line) => `  ${line}`)].join('\n'));
  const verdict = problems.length > 0 ? counted(problems.length, 'problem') : 'No problem';
  const failure =
    failsOnNotVaried && notVaried.length > 0 ? ' Something was not varied, and --fail-on-not-varied is given.' : '';
  return [...sections, `${verdict} in ${counted(checked, 'combination')}.${failure}`].join('\n\n');
}

async function optionsIn(file: string | undefined): Promise<VerifyOptions> {
  if (file === undefined) return {};
  const { default: options } = await loadFile(file);
  if (!isRecord(options))
    throw new UsageError(`${file} must have the options of verifyWiring() as its default export.`);
  try {
    checkVerifyOptions(options);
  } catch (error) {
    throw new UsageError(`${file}: ${messageOf(error)}`);
  }
  return options;
}

export async function verify(
  root: Type | DynamicModule,
  { optionsFile, properties, profiles, json, failsOnNotVaried }: Arguments,
): Promise<boolean> {
  const options = await optionsIn(optionsFile);
  const progress = progressReporter();
  const given: VerifyOptions = {
    ...options,
    fixed: { ...options.fixed, ...Object.fromEntries(properties) },
    profiles: profiles ?? options.profiles,
    onProgress: (checked, total) => progress.update(checked, total),
  };
  const result = await verifyAndLocate(root, given, locate).finally(() => progress.finish());
  if (json) printJson(result);
  else print(textOf(result, failsOnNotVaried));
  return result.ok && !(failsOnNotVaried && result.notVaried.length > 0);
}
