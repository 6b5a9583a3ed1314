import { Scope } from '@nestjs/common';
import { types } from 'node:util';
import type { Environment } from '../environment/environment.js';
import { describe, isCandidate, type Member } from '../graph/graph.js';
import { scopeOf } from '../nest/metadata.js';
import { foreignFailure } from '../report/failures.js';
import type { Factory } from './placement.js';
import type { Services } from './settings.js';

/** Sees what the factories of one stage give, or throw. */
export class FactoryWatch {
  /** Candidates that gave back an instance that they were given, and so are only another name for it. */
  readonly passers = new Set<Member>();
  /** Afterwards, as in a request, an error passes as it is. */
  isBuilding = true;

  constructor(
    private readonly services: Services | undefined,
    private readonly environment: Environment,
  ) {}

  /** The function to call in place of a member's `useFactory`. */
  around(member: Member, factory: Factory): Factory {
    if (!isCandidate(member) && !this.services?.adopts()) return factory;
    const fail = (error: unknown): never => {
      if (!this.isBuilding || member.owner?.kind !== 'configuration') throw error;
      throw foreignFailure(describe(member), error, (text) => this.environment.redact(text));
    };
    return (...args) => {
      try {
        const product = factory(...args);
        if (!types.isPromise(product)) return this.accept(member, product, args);
        return product.then((awaited) => this.accept(member, awaited, args), fail);
      } catch (error) {
        return fail(error);
      }
    };
  }

  private accept(member: Member, product: unknown, args: unknown[]): unknown {
    this.services?.adopt(product);
    if (!this.isBuilding || typeof product !== 'object' || !isCandidate(member)) return product;
    const isSingleton = (member.provider && scopeOf(member.provider)) !== Scope.TRANSIENT;
    if (isSingleton && args.some((arg) => arg === product || (Array.isArray(arg) && arg.includes(product))))
      this.passers.add(member);
    return product;
  }
}
