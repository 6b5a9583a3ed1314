import { AsyncLocalStorage } from 'node:async_hooks';
import { createHash } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import {
  type CallHandler,
  type ExecutionContext,
  HttpException,
  HttpStatus,
  type NestInterceptor,
} from '@nestjs/common';
import { type Observable, of } from 'rxjs';

/** Lists the deployments that a mirrored save has passed through, the earliest first. */
export const MIRRORED_BY = 'x-mirrored-by';

/** Recognizes a save that this deployment has mirrored and that has come back to it. */
export class LoopInterceptor implements NestInterceptor {
  private readonly earlier = new AsyncLocalStorage<string[]>();
  private readonly id: string;

  /** The id comes from the mirror's URL, without its credentials, so that all replicas of a deployment have the same one. */
  constructor(mirrorUrl: string) {
    this.id = createHash('sha256')
      .update(mirrorUrl.replace(/\/\/.*@/s, '//'))
      .digest('hex')
      .slice(0, 16);
  }

  /** The value of the header for a save that the current request has caused. */
  get header(): string {
    return [...(this.earlier.getStore() ?? []), this.id].join(',');
  }

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const { headers, body } = context.switchToHttp().getRequest<IncomingMessage & { body: unknown }>();
    const earlier: string[] = String(headers[MIRRORED_BY] ?? '').match(/\w+/g) ?? [];
    if (earlier.at(-1) === this.id)
      throw new HttpException('The mirror is the sender itself', HttpStatus.LOOP_DETECTED);
    // Two deployments may mirror each other. The save is here already, and saving it again could undo a later one.
    if (earlier.includes(this.id)) return of(body);
    return this.earlier.run(earlier, () => next.handle());
  }
}
