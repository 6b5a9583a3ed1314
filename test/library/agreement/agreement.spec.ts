import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it, jest } from '@jest/globals';
import { ModuleRef, ModulesContainer, NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import fc from 'fast-check';
import { verifyWiring } from 'nestjs-conditional/testing';
import { analyzeDeployment } from '../../../lib/tools/deployment-analysis.js';
import { seeded, tally } from '../order/seeded.js';
import { declare } from './declare.js';
import { applications, deploymentsOf, valuesOf, WORDS } from './random-applications.js';

// Shrinking a counterexample boots many applications.
jest.setTimeout(600_000);

const folder = mkdtempSync(join(tmpdir(), 'agreement-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** Gives `work` a fresh root module while `variables` are the only ones of the process. */
async function deployed(application, variables, work) {
  const original = { ...process.env };
  const replaceWith = (wanted) => {
    for (const name of Object.keys(process.env)) delete process.env[name];
    Object.assign(process.env, wanted);
  };
  replaceWith(variables);
  try {
    return await work(declare(application, folder));
  } finally {
    replaceWith(original);
  }
}

/** Every test meets the same applications, so each boot and each verification is done once. */
function remembered(work) {
  const results = new Map();
  return async (...parameters) => {
    const key = JSON.stringify(parameters);
    if (!results.has(key)) results.set(key, await work(...parameters));
    return results.get(key);
  };
}

/** Nest 11 looks for the dependencies of a scoped provider only when it is first needed, so each is asked for once. */
async function resolveScoped(app) {
  const modules = [...app.get(ModulesContainer).values()].filter(({ name }) => name !== 'InternalCoreModule');
  for (const { providers, controllers } of modules) {
    for (const wrapper of [...providers.values(), ...controllers.values()]) {
      if (wrapper.isTransient || !wrapper.isDependencyTreeStatic())
        await providers.get(ModuleRef).instance.resolve(wrapper.token, undefined, { strict: true });
    }
  }
}

async function start(root) {
  const app = await NestFactory.create(root, new ExpressAdapter(), { logger: false, abortOnError: false });
  await app
    .init()
    .then(resolveScoped)
    .finally(() => app.close());
}

/** Gives the reason why a real boot fails, or `undefined` if it starts. */
const bootFailure = remembered((application, variables) =>
  deployed(application, variables, (root) => start(root).catch(String)),
);

/** A verification that rejects says that the application cannot start as it is configured. */
const verification = remembered((application) => {
  const values = valuesOf(application);
  for (const { variable, unlisted } of application.inputs) if (unlisted) delete values[variable];
  const refusal = (error) => ({ ok: false, problems: [{ message: String(error), properties: {}, profiles: [] }] });
  return deployed(application, {}, (root) => verifyWiring(root, { values }).catch(refusal));
});

const isVerified = ({ ok, notVaried }) => ok && notVaried.length === 0;
const variableOf = (name) => name.toUpperCase().replaceAll('.', '_');

/** The description is written out because fast-check prints a counterexample on one line. */
function disagree(application, details): never {
  throw new Error(JSON.stringify({ ...details, application }, (_, value) => value ?? null, 2));
}

async function compareAnalysis(application, deployment, variables, given) {
  const { failure } = await deployed(application, variables, (root) =>
    analyzeDeployment(root, given).catch((error) => ({ failure: String(error) })),
  );
  const boot = await bootFailure(application, deployment);
  if ((failure === undefined) !== (boot === undefined))
    disagree(application, { deployment, boot: boot ?? 'It starts.', analysis: failure ?? 'It can start.' });
}

/**
 * Gives the variables that bring about a problem, or `undefined` if real variables cannot. They cannot change what a
 * plain loader or a namespace gives, unset a key of a file, or give two spellings of one key different values.
 */
function variablesFor({ inputs }, { properties, profiles }) {
  const wanted = Object.entries(properties).map(([name, value]): any => [variableOf(name), value]);
  const isOutOfReach = ([name, value]) =>
    /^(LATE|OWN)\d/.test(name) ||
    wanted.some(([other, its]) => other === name && String(its) !== String(value)) ||
    inputs.some(({ source, key }) => {
      if (!key || !`${variableOf(key)}_`.startsWith(`${name}_`)) return false;
      // A variable that a key embeds cannot give that key the very value which is wanted for it.
      if (source.includes('embeds')) return !(name in properties);
      return !/file|placeholder/.test(source) || value === undefined;
    });
  if (wanted.some(isOutOfReach)) return undefined;
  const set = [...wanted, ['PROFILES_ACTIVE', profiles.join() || undefined]].filter(([, value]) => value !== undefined);
  return Object.fromEntries(set.map(([name, value]) => [name, String(value)]));
}

/** Lists each word of a description with its field, and the name of each field that is not text. */
const wordsIn = (node) =>
  Object.entries(node).flatMap(([field, held]) =>
    typeof held === 'string' ? `${field}: ${held}` : [field, ...wordsIn(held)],
  );

const forEvery = (check) => fc.assert(fc.asyncProperty(applications, check), seeded(200));

describe('the random applications', () => {
  it('have every feature and mistake, and are often sound and often broken in only some deployments', async () => {
    const { count, kinds } = tally();
    const words = Object.entries(WORDS).flatMap(([field, all]) => all.map((word) => `${field}: ${word}`));
    const ofInputs = ['source: profile file', 'source: profile document in a later folder', 'closed', 'ignored'];
    const features = [...words, ...ofInputs, 'defaults', 'global', 'guard', 'route', 'a strict refusal'];
    const verdicts = [];
    await forEvery(async (application) => {
      const failures = [];
      for (const deployment of deploymentsOf(application)) failures.push(await bootFailure(application, deployment));
      const broken = failures.filter(Boolean).length;
      const sound = isVerified(await verification(application)) ? 'sound' : 'sound, and not verified';
      verdicts.push(broken === 0 ? sound : broken < failures.length ? 'sometimes broken' : 'always broken');
      count(verdicts.at(-1));
      if (failures.some((failure) => failure?.includes('"strict" is on'))) count('a strict refusal');
      for (const word of new Set<string>(wordsIn(application)))
        if (features.includes(word) && (broken > 0 || !word.startsWith('mistake'))) count(word);
    });

    const shareOf = (verdict) => verdicts.filter((each) => each === verdict).length / verdicts.length;
    const reached = kinds();
    expect(features.filter((feature) => !reached.includes(feature))).toEqual([]);
    expect(shareOf('sound')).toBeGreaterThanOrEqual(0.25);
    expect(shareOf('sometimes broken')).toBeGreaterThanOrEqual(0.25);
  });
});

describe('the analysis of a deployment', () => {
  it('says that an application can start exactly when it boots, given real variables', () =>
    forEvery(async (application) => {
      for (const deployment of deploymentsOf(application))
        await compareAnalysis(application, deployment, deployment, {});
    }));

  it('says that an application can start exactly when it boots, given properties and profiles', () =>
    forEvery(async (application) => {
      const hidden = application.inputs.filter(({ source }) => source === 'constant that hides the variable');
      for (const deployment of deploymentsOf(application)) {
        if (hidden.some(({ variable }) => variable in deployment)) continue;
        const { PROFILES_ACTIVE: profile, ...variables } = deployment;
        const given = { properties: Object.entries(variables), profiles: profile ? [profile] : [] };
        await compareAnalysis(application, deployment, {}, given);
      }
    }));
});

describe('verifyWiring', () => {
  it('passes an application, with nothing left unvaried, only if every deployment boots', () =>
    forEvery(async (application) => {
      if (!isVerified(await verification(application))) return;
      for (const deployment of deploymentsOf(application)) {
        const boot = await bootFailure(application, deployment);
        if (boot) disagree(application, { deployment, boot, verification: 'It has no problem.' });
      }
    }));

  it('reports only problems that stop a real boot', () =>
    forEvery(async (application) => {
      for (const problem of (await verification(application)).problems) {
        const deployment = variablesFor(application, problem);
        if (deployment && !(await bootFailure(application, deployment)))
          disagree(application, { deployment, boot: 'It starts.', problem });
      }
    }));
});
