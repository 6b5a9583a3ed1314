import type { INestApplication, INestApplicationContext } from '@nestjs/common';
import { allCandidates } from '../api/candidates/all-candidates.js';
import { at, checkToken } from '../declarations/checks.js';
import { nameOf, type Token } from '../declarations/tokens.js';
import type { ConditionReport } from '../diagnostics/report/condition-report.js';
import { ConditionalError, WiringError } from '../errors.js';
import { countOf, isUnknownElement } from '../nest/core/context.js';

/** An application that a runner started, or failed to start. */
export interface ApplicationContext {
  /** Returns the provider or controller for a token. Throws if there is none, or if no candidate wins. */
  get<T = unknown>(token: Token<T>): T;
  /** Returns every candidate for a token, in order. */
  getAll<T = unknown>(token: Token<T>): T[];
  has(token: Token): boolean;
  readonly report: ConditionReport;
  /** The error that stopped the start, if the start failed. */
  readonly startupFailure: Error | undefined;
}

/** The context that `runHttp` passes to its callback. */
export interface HttpApplicationContext extends ApplicationContext {
  /** The application, which is initialised but not listening. Pass `app.getHttpServer()` to supertest. */
  readonly app: INestApplication;
}

export interface StartResult {
  application?: INestApplicationContext;
  report?: ConditionReport;
  failure?: { readonly error: Error };
}

export class StartedContext implements HttpApplicationContext {
  /**
   * Whether the callback has looked at the failure. If it has not, `run` throws the failure, so that no test passes by
   * accident.
   */
  failureWasSeen = false;
  // This field is private at run time, so that a failed assertion on the context does not print the whole application.
  readonly #start: StartResult;

  constructor(start: StartResult) {
    this.#start = start;
  }

  get startupFailure(): Error | undefined {
    this.failureWasSeen = true;
    return this.#start.failure?.error;
  }

  get report(): ConditionReport {
    if (this.#start.report) return this.#start.report;
    throw this.#start.failure?.error ?? new ConditionalError('The application has no report.');
  }

  get app(): INestApplication {
    if (this.#start.failure) throw this.#start.failure.error;
    return this.#start.application as INestApplication;
  }

  get<T>(token: Token<T>): T {
    const { app } = this;
    try {
      return app.get<T>(at('get()', () => checkToken(token)));
    } catch (cause) {
      if (!isUnknownElement(cause)) throw cause;
      throw new WiringError(`${nameOf(token)} is not in the application.\n${this.report.explain(token)}`, { cause });
    }
  }

  getAll<T>(token: Token<T>): T[] {
    const candidates = this.app.get(allCandidates(token));
    // A controller is not a candidate, and Nest's own lookup also finds a plain provider that the root does not see.
    const isUnseen =
      this.count(token) > candidates.length && !candidates.includes(this.winnerOf(token) ?? (candidates[0] as T));
    return isUnseen ? this.app.get<T>(token, { each: true }) : candidates;
  }

  private winnerOf<T>(token: Token<T>): T | undefined {
    try {
      return this.get(token);
    } catch (error) {
      if (error instanceof WiringError) return undefined;
      throw error;
    }
  }

  has(token: Token): boolean {
    return this.count(token) > 0;
  }

  count(token: Token): number {
    return countOf(
      this.app,
      at('Looking for a provider', () => checkToken(token)),
    );
  }
}
