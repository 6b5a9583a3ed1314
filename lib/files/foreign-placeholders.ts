import type { Template } from './placeholders.js';

// Recognizes the placeholders of other tools. This library reads each of them as a name with a default, so that
// ${env:TOKEN} gives the text "TOKEN".

/** The prefixes with which Log4j, Serverless, OmegaConf and the OpenTelemetry Collector refer to a variable. */
const OF_VARIABLES = /^(oc\.)?env$|^(sys|ENV)$/;

/** The prefixes with which such tools refer to a file or to a store of secrets. */
const OF_STORES =
  /^(file|FILE|classpath|vault|ssm|secrets?|secretsmanager|aws|gcp|azure|sm|self|opt|s3|cf|k8s|base64(Decoder)?)$/;

/** These names are a plausible default for a property that is really called `env`. */
const STAGE = /^(DEV(ELOPMENT)?|PROD(UCTION)?|TEST(ING)?|LOCAL|STAGE|STAGING|QA|UAT|CI|SANDBOX)$/;

/** Returns the doubt about a placeholder, followed by the fix, if the placeholder seems to be written for another tool. */
export function doubtAboutPlaceholder(name: string, fallback: Template | undefined): string | undefined {
  const [first] = fallback ?? [];
  const text = typeof first === 'string' ? first : '';
  const reading = `is read as the name "${name}" with a default`;
  const isVariable = /^[A-Z][A-Z\d_]+(,|$)/.test(text) && !STAGE.test(text);
  if ((OF_VARIABLES.test(name) && isVariable) || /^env\.[A-Z][A-Z\d_]+$/.test(name))
    return `${reading}. Write the variable's name alone, as in \${NAME}`;
  // A plain word or file name is a plausible default, as in ${secret:changeme}. A reference has a path or a key.
  const isReference = typeof first === 'object' || text.includes('/') || (fallback?.length ?? 0) > 1;
  if (OF_STORES.test(name) && (isReference || /^(vault|ssm|self|opt|base64)/.test(name)) && first !== undefined)
    return `${reading}, and nothing is fetched. Use loadSecrets() or a variable, and write \${NAME}`;
  // A sign before a digit belongs to a default, such as the offset +02:00.
  if (/^\+(?!\d)/.test(text))
    return 'has ":+", which is read as a default that begins with "+". Give the whole value in a variable or a profile\'s file';
  return undefined;
}
