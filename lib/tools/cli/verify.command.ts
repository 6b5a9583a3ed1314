import type { DynamicModule, Type } from '@nestjs/common';
import { isRecord } from '../../collections.js';
import { warningLines } from '../../diagnostics/report/text.js';
import { messageOf } from '../../errors.js';
import { redact } from '../../properties/values/redaction.js';
import { checkVerifyOptions, type VerifyOptions } from '../verify/options.js';
import { verifyWiring, type VerifyResult, type WiringProblem } from '../verify/verify-wiring.js';
import { UsageError, type Arguments } from './arguments.js';
import { loadFile } from './loading/load.js';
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

function textOf({ checked, problems, notVaried, warnings }: VerifyResult): string {
  const sections = problems.map(
    (problem, index) => `Problem ${index + 1}, ${circumstancesOf(problem)}:\n${problem.message.replace(/^/gm, '  ')}`,
  );
  if (warnings) sections.push(warningLines(warnings).join('\n'));
  if (notVaried.length > 0) sections.push(['Not varied:', ...notVaried.map((line) => `  ${line}`)].join('\n'));
  const verdict = problems.length > 0 ? counted(problems.length, 'problem') : 'No problem';
  return [...sections, `${verdict} in ${counted(checked, 'combination')}.`].join('\n\n');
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
  { optionsFile, properties, profiles, json }: Arguments,
): Promise<boolean> {
  const options = await optionsIn(optionsFile);
  const progress = progressReporter();
  const result = await verifyWiring(root, {
    ...options,
    fixed: { ...options.fixed, ...Object.fromEntries(properties) },
    profiles: profiles ?? options.profiles,
    onProgress: (checked, total) => progress.update(checked, total),
  }).finally(() => progress.finish());
  if (json) printJson(result);
  else print(textOf(result));
  return result.ok;
}
