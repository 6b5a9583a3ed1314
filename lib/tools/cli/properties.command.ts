import type { DynamicModule, Type } from '@nestjs/common';
import { jsonSchemaOf } from '../properties/json-schema.js';
import { listReads } from '../properties/list-properties.js';
import { propertiesAmong, type ListedProperty } from '../properties/listed-property.js';
import { envExample, markdownTable, plainText } from '../properties/text-formats.js';
import type { Listing } from '../properties/usage.js';
import { UsageError, type Arguments } from './arguments.js';
import { print, printJson } from './terminal.js';
import {
  answer,
  askUnconfigured,
  hideVariables,
  isUnconfigured,
  tolerateFailedImports,
  variableReads,
} from './unconfigured.js';

const COVERAGE =
  'This list covers what conditions, factories, @Value, @Configured and @ConfigurationProperties read. ' +
  'It leaves out what config loaders, validation and providers read by themselves from process.env or ConfigService.';

type Write = (properties: readonly ListedProperty[]) => void;

const FORMATS = new Map<string, Write>([
  ['text', (list) => print(plainText(list))],
  ['env', (list) => print(envExample(list))],
  ['json-schema', (list) => printJson(jsonSchemaOf(list))],
  ['markdown', (list) => print(markdownTable(list))],
]);

function writerFor({ format, json, profiles }: Arguments): Write {
  if (json && format !== undefined) throw new UsageError('Give --json or --format, and not both.');
  if (profiles) throw new UsageError('properties lists what is read under every profile, so it takes no --profile.');
  // Unlike printJson, this leaves out undefined fields, so that "no default" is not mistaken for a default of null.
  if (json) return (list) => print(JSON.stringify(list, undefined, 2));
  const write = FORMATS.get(format ?? 'text');
  if (!write) throw new UsageError(`There is no format "${format}": use ${[...FORMATS.keys()].join(', ')}.`);
  return write;
}

async function findingsOf(root: Type | DynamicModule, args: Arguments): Promise<Listing> {
  const { reads, unseen } = await listReads(root, args.properties);
  const variables = [...new Set(variableReads.reads.map(({ name }) => name))].sort();
  const direct = `The variables that the code takes from process.env itself, and what they would switch on: ${variables.join(', ')}.`;
  return { reads, unseen: variables.length > 0 ? [...unseen, direct] : unseen };
}

/**
 * Removes the values from a listing. An application that was loaded with its variables may have kept one of them in any
 * default.
 */
async function findingsWithoutValues(root: Type | DynamicModule, args: Arguments): Promise<Listing> {
  hideVariables();
  const { reads, unseen } = await findingsOf(root, args);
  return {
    reads: reads.map(({ default: value, ...read }) =>
      value === undefined ? read : { ...read, computedDefault: true },
    ),
    unseen: [
      ...unseen,
      `The defaults: ${args.file ?? 'the application'} cannot be loaded without its variables, so any may be a configured value.`,
    ],
  };
}

/** Lists the properties that the application reads through the library, followed by the places that could not be inspected. */
export async function properties(root: Type | DynamicModule, args: Arguments): Promise<boolean> {
  const write = writerFor(args);
  if (isUnconfigured) {
    await answer(await findingsOf(root, args));
    return true;
  }
  tolerateFailedImports();
  const { reads, unseen } = (await askUnconfigured<Listing>()) ?? (await findingsWithoutValues(root, args));
  write(propertiesAmong(reads));
  print(COVERAGE, process.stderr);
  if (unseen.length > 0) print(['Not seen:', ...unseen.map((line) => `  ${line}`)].join('\n'), process.stderr);
  return true;
}
