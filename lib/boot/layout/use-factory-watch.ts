import { Scope, type Provider } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { types } from 'node:util';
import { giveExecutor, isAsyncInUse } from '../../async/instance-executor.js';
import type { QueueExecutor } from '../../async/queue-executor.js';
import { userCodeFailure } from '../../diagnostics/errors/failures.js';
import { describe, isCandidate, type Member } from '../../graph/graph.js';
import { isConfigModule } from '../../nest/config.js';
import { isFactoryProvider, scopeOf } from '../../nest/metadata/providers.js';
import type { Environment } from '../../properties/environment.js';

/** Observes the result or the error of a provider's `useFactory`, which Nest does not expose. */
export class UseFactoryWatch {
  /** The candidates that returned an instance which was injected into them, and so are only another name for it. */
  readonly returningInjectedInstance = new Set<Member>();
  /** After the build, as in a request, an error is passed on as it is. */
  private isBuilding = false;

  constructor(
    private readonly executor: QueueExecutor | undefined,
    private readonly environment: Environment,
  ) {}

  async whileBuilding(build: () => Promise<void>): Promise<void> {
    this.isBuilding = true;
    try {
      await build();
    } finally {
      this.isBuilding = false;
    }
  }

  /** Returns the member's provider, with its `useFactory` wrapped if its result or its error is of interest. */
  around(member: Member): Provider | undefined {
    const { provider } = member;
    if (typeof provider !== 'object' || !isFactoryProvider(provider)) return provider;
    // The error of a @Provides method or a ConfigService is wrapped in one that names the provider, and any values that
    // it quotes are redacted.
    const isNamed =
      member.owner?.kind === 'configuration' || (member.token === ConfigService && !isConfigModule(member.module.type));
    if (!isNamed && !isCandidate(member) && !(this.executor && isAsyncInUse())) return provider;
    const fail = (error: unknown): never => {
      throw this.isBuilding && isNamed
        ? userCodeFailure(describe(member), error, (text) => this.environment.redact(text))
        : error;
    };
    const useFactory = (...args: unknown[]): unknown => {
      const accept = (product: unknown): unknown => this.accept(member, product, args);
      try {
        const product: unknown = provider.useFactory(...args);
        if (!types.isPromise(product)) return accept(product);
        if (isNamed) return product.then(accept, fail);
        // Nest awaits the factory's own promise, so that providers are built in the same order as without the watch.
        product.then(accept, () => undefined);
        return product;
      } catch (error) {
        return fail(error);
      }
    };
    return { ...provider, useFactory };
  }

  private accept(member: Member, product: unknown, args: unknown[]): unknown {
    if (this.executor) giveExecutor(product, this.executor);
    if (!this.isBuilding || typeof product !== 'object' || !isCandidate(member)) return product;
    const isSingleton = scopeOf(member.provider as Provider) !== Scope.TRANSIENT;
    if (isSingleton && args.some((arg) => arg === product || (Array.isArray(arg) && arg.includes(product))))
      this.returningInjectedInstance.add(member);
    return product;
  }
}
