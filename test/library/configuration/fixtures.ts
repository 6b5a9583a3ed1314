import { afterEach } from '@jest/globals';
import { parse } from 'yaml';
import { boot } from '../setup.js';

const added = [];
afterEach(() => {
  for (const name of added.splice(0)) delete process.env[name];
});

/** Sets environment variables until the test ends. */
export function setVariables(variables) {
  added.push(...Object.keys(variables));
  Object.assign(process.env, variables);
}

/** The instance of `type` in an application that is configured by a YAML text and by variables. */
export async function bound(type, { yaml = '', variables = {} } = {}): Promise<any> {
  setVariables(variables);
  return (await boot({ config: parse(yaml) ?? {}, providers: [type] })).get(type);
}

/** The error with which a boot is refused. */
export const failureOf = (booting): Promise<Error> =>
  booting.then(
    (result) => Promise.reject(new Error(`It started, with ${JSON.stringify(result)}`)),
    (error) => error,
  );
