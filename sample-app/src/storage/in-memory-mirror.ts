import { Injectable, Logger } from '@nestjs/common';
import { Async, Provides, Qualifier } from 'nestjs-conditional';
import type { Product } from '../products/product.js';
import { Mirror, type MirroringStatus } from './mirror.js';
import { StorageAccess } from './storage-access.js';

/** Limits the memory that a slow mirror can take. */
const MAX_WAITING = 10_000;

/** Repeats each save once on any `StorageAccess`. The saves wait in memory, so a crash loses them. */
@Injectable()
@Provides(Mirror)
export class InMemoryMirror implements Mirror {
  private readonly logger = new Logger(InMemoryMirror.name);
  /** The latest unfinished save of each product. The next save of that product waits for it. */
  private readonly latest = new Map<string, Promise<void>>();
  private waiting = 0;
  private lost = 0;
  private hasAnswered = false;

  constructor(@Qualifier('mirror') private readonly mirror: StorageAccess) {}

  saved(product: Product): void {
    if (this.waiting >= MAX_WAITING) return this.lose(product, `${MAX_WAITING} saves are already waiting.`);
    this.waiting++;
    const save: Promise<void> = this.saveAfter(this.latest.get(product.id), product)
      // The executor rejects a call that it refuses or abandons, as it does at shutdown.
      .catch((error: unknown) => this.lose(product, error))
      .finally(() => {
        this.waiting--;
        if (this.latest.get(product.id) === save) this.latest.delete(product.id);
      });
    this.latest.set(product.id, save);
  }

  /** A lost save is never repeated, so later successes do not end the state `failing`. */
  async status(): Promise<MirroringStatus> {
    if (this.lost === 0) return { pending: this.waiting, state: this.hasAnswered ? 'connected' : 'connecting' };
    const problem = `Saves that were not mirrored since the start: ${this.lost}. The log has their ids and causes.`;
    return { pending: this.waiting + this.lost, state: 'failing', problem };
  }

  @Async()
  private async saveAfter(earlier: Promise<void> | undefined, product: Product): Promise<void> {
    await earlier;
    try {
      await this.mirror.save(product);
      this.hasAnswered = true;
    } catch (error) {
      this.lose(product, error);
    }
  }

  private lose({ id }: Product, cause: unknown): void {
    this.lost++;
    this.logger.warn(`The product ${JSON.stringify(id)} was not mirrored. ${String(cause)}`);
  }
}
