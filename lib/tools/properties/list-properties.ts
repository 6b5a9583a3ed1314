import { createApplication, type Application } from '../../boot/application.js';
import { GraphReader } from '../../graph/graph-reader.js';
import { ApplicationContainer } from '../../nest/core/application-container.js';
import { redact } from '../../properties/values/redaction.js';
import { UserFunctionRegistry } from '../verify/user-function-registry.js';
import { blindSpotsIn, failedImport } from './blind-spots.js';
import { callFunctions, type Samples } from './call-functions.js';
import { declaredReads } from './declared-reads.js';
import { functionReads } from './function-reads.js';
import { profileReads } from './profile-reads.js';
import type { Listing } from './usage.js';

/**
 * Inspects the application without the imports that fail. A `ConfigModule` with validation fails when no variable is
 * set.
 */
async function inspectWhatLoads(root: unknown): Promise<{ app: Application; failed: string[] }> {
  const container = await ApplicationContainer.detached();
  const reader = await GraphReader.of(root, container);
  const edges = reader.graph.modules.flatMap(({ imports }) =>
    imports.filter(({ failure, rules }) => failure && rules.length === 0),
  );
  for (const edge of edges) reader.removeImport(edge);
  return { app: await createApplication(container, reader), failed: edges.map(failedImport) };
}

/**
 * Lists every read of a property that an application can make. No config loader runs, and `process.env` must be empty.
 */
export async function listReads(root: unknown, samples: Samples): Promise<Listing> {
  const { app, failed } = await inspectWhatLoads(root);
  const { graph } = app.reader;
  const functions = await UserFunctionRegistry.of(app.reader);
  const untried = functions.all.length > 0 ? await callFunctions(app, functions, samples) : [];
  const findings = [{ reads: profileReads(app, functions.all), unseen: untried }, ...(await declaredReads(graph))];
  for (const fn of functions.all) findings.push(...(await functionReads(fn)));
  const texts = samples.map(([, value]) => String(value));
  const holdsSample = (value: unknown): boolean =>
    typeof value === 'string' && redact(value, texts) !== redact(value, []);
  return {
    reads: findings
      .flatMap(({ reads }) => reads)
      .map((read) => (holdsSample(read.default) ? { ...read, default: undefined, computedDefault: true } : read)),
    unseen: [...new Set([...findings.flatMap(({ unseen }) => unseen), ...failed, ...blindSpotsIn(graph)])],
  };
}
