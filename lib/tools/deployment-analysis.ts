import { analyze, type Analysis } from '../boot/analyze.js';
import { createApplication, type Application } from '../boot/application.js';
import { refusalOf } from '../diagnostics/errors/refusal.js';
import { messageOf } from '../errors.js';
import { GraphReader } from '../graph/graph-reader.js';
import { ApplicationContainer } from '../nest/core/application-container.js';
import type { OverriddenValues } from '../properties/overrides/environment-overrides.js';

/** The values of a deployment that a tool is given beside the variables of its process, by `--set` and `--profile`. */
export type Deployment = Pick<OverriddenValues, 'properties' | 'profiles'>;

export interface DeploymentAnalysis extends Analysis {
  /** The reason why the application could not start, if there is one. */
  readonly failure?: string;
}

/** Reads an application's modules into a container of its own, without Nest starting the application. */
export async function readApplication(root: unknown, { properties, profiles }: Deployment = {}): Promise<Application> {
  const container = await ApplicationContainer.detached();
  const reader = await GraphReader.of(root, container);
  return createApplication(container, reader, { properties, profiles, reachesProcessEnv: true });
}

/** Analyzes one deployment, for `explain`, `graph` and each side of `diff`. */
export async function analyzeDeployment(root: unknown, deployment: Deployment = {}): Promise<DeploymentAnalysis> {
  const analysis = await analyze(await readApplication(root, deployment));
  const { problems, plan } = analysis;
  return problems.length > 0 ? { ...analysis, failure: messageOf(refusalOf(problems, plan)) } : analysis;
}
