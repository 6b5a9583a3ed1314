import { sharedByCopies } from '../package-copies.js';
import type { EnvironmentSources } from './environment.js';
import { isReadByLoader } from './loader-variables.js';
import { spells } from './names/variable-names.js';
import { asLibrary } from './overrides/process-env.js';
import type { Property } from './property-lookup.js';
import { alwaysRedact } from './values/redaction.js';
import { scalarsIn } from './values/tree.js';
import { textOf } from './values/values.js';

// Remembers which variables loadSecrets() has set, so that reports can name their files and never judge or show them.

export interface Secret {
  readonly variable: string;
  readonly file: string;
  readonly value: string;
}

const secrets = sharedByCopies('secrets', () => new Map<string, Secret>());

/** The values that the command has in the place of the files of secrets. With `'all'`, no file is needed. */
export type SecretStandIns = Readonly<Record<string, string>> | 'all';

const command = sharedByCopies<{ standIns?: SecretStandIns }>('secret-stand-ins', () => ({}));

export function setSecretStandIns(standIns: SecretStandIns): void {
  command.standIns = standIns;
}

/** Returns the stand-ins, or `undefined` outside the command. */
export const secretStandIns = (): SecretStandIns | undefined => command.standIns;

export function setSecret(secret: Secret): void {
  process.env[secret.variable] = secret.value;
  secrets.set(secret.variable, secret);
  alwaysRedact([secret.value]);
}

const isInForce = ({ variable, value }: Secret): boolean => asLibrary(() => process.env[variable]) === value;

/** The secrets whose variables still have the content of their files. */
export const loadedSecrets = (): Secret[] => [...secrets.values()].filter(isInForce);

/** The secrets whose variables were set to something else after they were loaded. */
export const replacedSecrets = (): Secret[] => [...secrets.values()].filter((secret) => !isInForce(secret));

/** Whether the content of a secret is in a value, which a config loader may have built from it. */
export function holdsSecret(value: unknown): boolean {
  if (secrets.size === 0) return false;
  const texts = (Array.isArray(value) ? [value.map(textOf).join(), ...scalarsIn(value)] : [value]).map(textOf);
  const contents = loadedSecrets().map((secret) => secret.value.trim());
  return contents.some((content) =>
    texts.some((text) => text === content || (content.length > 3 && text?.includes(content))),
  );
}

/**
 * Whether a config loader has passed a secret on to a property. The value must be nowhere else in the configuration, since
 * a report that named the file for a value which is only equal to the secret would give the secret away.
 */
function isPassedOn(
  { variable, value }: Secret,
  property: Property,
  { loaders, loaderTrees = [] }: EnvironmentSources,
): boolean {
  if (textOf(property.value) !== value.trim() || !isReadByLoader(variable, loaders)) return false;
  return (
    spells(variable, property.name) || scalarsIn(loaderTrees).filter((each) => each === property.value).length === 1
  );
}

/** Marks a property whose value comes from a secret, and gives it the secret's file as its origin. */
export function withSecretFile(property: Property, sources: EnvironmentSources): Property {
  if (secrets.size === 0) return property;
  const { source, variables = [], origin } = property;
  const named = [source as string, ...variables].flatMap((variable) => secrets.get(variable) ?? []).find(isInForce);
  const secret = named ?? (origin ? undefined : loadedSecrets().find((each) => isPassedOn(each, property, sources)));
  // A test or a tool may have put another value in the place of the secret.
  if (!secret || (sources.overrides && sources.overrides.variable(secret.variable) !== secret.value)) return property;
  const isWhole = origin === undefined || origin === secret.variable;
  return {
    ...property,
    isSecret: true,
    origin: isWhole ? secret.file : `${secret.file} in ${origin.replace(/^.* in /, '')}`,
  };
}
