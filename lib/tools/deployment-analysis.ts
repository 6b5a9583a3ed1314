import { analyze, type Analysis } from '../boot/analyze.js';
import { createApplication, type Application } from '../boot/application.js';
import { refusalOf } from '../diagnostics/errors/refusal.js';
import { messageOf } from '../errors.js';
import { GraphReader } from '../graph/graph-reader.js';
import { ApplicationContainer } from '../nest/core/application-container.js';
import type { OverriddenValues } from '../properties/overrides/environment-overrides.js';
import { MiddlewareRecorder } from './middleware.js';
import { VariableDerivation } from './variable-derivation.js';

/** The values of a deployment that a tool is given beside the variables of its process, by `--set` and `--profile`. */
export type Deployment = Pick<OverriddenValues, 'properties' | 'profiles'>;

export interface DeploymentAnalysis extends Analysis {
  /** The reason why the application could not start, if there is one. */
  readonly failure?: string;
  /** The parts of the wiring that the analysis could not see. */
  readonly unchecked: readonly string[];
}

/** An application that a tool has read, with the means to work out the effects of further overrides. */
export interface ToolApplication extends Application {
  readonly derivation: VariableDerivation;
  readonly middleware: MiddlewareRecorder;
}

/**
 * Reads an application's modules into a container of its own, without Nest starting the application. Throws if the
 * application's validation refuses the given properties.
 */
export async function readApplication(
  root: unknown,
  { properties = [], profiles }: Deployment = {},
  earlier?: ToolApplication,
): Promise<ToolApplication> {
  const container = await ApplicationContainer.detached();
  const reader = await GraphReader.of(root, container);
  const derivation = earlier?.derivation ?? (await VariableDerivation.of(reader.graph));
  const app = await createApplication(container, reader, {
    properties,
    profiles,
    reachesProcessEnv: true,
    derived: await derivation.derive(properties),
    variablesOfLoaders: earlier?.environmentLoader.settings.overrides?.values.variablesOfLoaders ?? new Set(),
  });
  const middleware = earlier?.middleware ?? new MiddlewareRecorder(app.environmentLoader.settings.overrides);
  return { ...app, derivation, middleware, addMiddleware: middleware.addTo };
}

/** Analyzes one deployment, for `explain`, `graph` and each side of `diff`. */
export async function analyzeDeployment(root: unknown, deployment: Deployment = {}): Promise<DeploymentAnalysis> {
  const app = await readApplication(root, deployment);
  const analysis = { ...(await analyze(app)), unchecked: app.middleware.gaps };
  const { problems, plan } = analysis;
  return problems.length > 0 ? { ...analysis, failure: messageOf(refusalOf(problems, plan)) } : analysis;
}
