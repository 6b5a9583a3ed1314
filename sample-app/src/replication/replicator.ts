import { setTimeout as sleep } from 'node:timers/promises';
import { Logger, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Async, ConditionalError } from 'nestjs-conditional';
import { migrate } from '../drivers/sql/migrate.js';
import type { SqlStorageAccess } from '../drivers/sql/sql-storage-access.js';
import { StorageError } from '../drivers/storage-error.js';
import type { Mirror, MirroringStatus } from '../storage/mirror.js';
import { countOwed, deliver, readCheckpoint, readOwed } from './checkpoints.js';
import { onRegular, RegularFailure } from './regular-failure.js';
import { attach } from './relation.js';

const BATCH_SIZE = 250;
/** How long saves may gather, so that a burst of them costs the mirror one transaction. */
const GATHER_MS = 50;
/** How often to retry a failing mirror, and to look for saves that other instances left behind. */
const POLL_MS = 1_000;

const SHARED = "The mirror also holds another storage's products. Mirroring will stop at the first id that both have.";

/** Brings one SQL database up to date with another in the background, one run at a time. A crash loses nothing. */
export class Replicator implements Mirror, OnApplicationBootstrap, OnModuleDestroy {
  private readonly logger = new Logger(Replicator.name);
  private state: MirroringStatus['state'] = 'connecting';
  private problem?: string;
  private loggedCause?: string;
  private confirmedVersion = 0;
  private isShared = false;
  private moreToCopy = false;
  private stopped = false;
  private running = false;
  private poll?: NodeJS.Timeout;

  constructor(
    private readonly regular: SqlStorageAccess,
    private readonly mirror: SqlStorageAccess,
  ) {}

  onApplicationBootstrap(): void {
    this.poll = setInterval(() => this.start(), POLL_MS).unref();
    this.start();
  }

  /** The library has already given the current run its `shutdownTimeout`. What is left stays owed. */
  onModuleDestroy(): void {
    this.stopped = true;
    clearInterval(this.poll);
  }

  /** The product is read back from the regular storage. A failing mirror is left to the poll, and not tried again for every request. */
  saved(): void {
    if (this.state !== 'failing') this.start();
  }

  async status(): Promise<MirroringStatus> {
    return {
      pending: await countOwed(this.regular.db, this.confirmedVersion),
      state: this.state,
      problem: this.problem,
    };
  }

  private start(): void {
    this.moreToCopy = true;
    if (this.running || this.stopped) return;
    this.running = true;
    this.catchUp()
      .catch((error: unknown) => this.fail(error))
      .finally(() => (this.running = false));
  }

  /** Catches its own failures: left to the executor, an outage would be logged every second. */
  @Async()
  private async catchUp(): Promise<void> {
    try {
      if (this.state !== 'connected') await this.connect();
      let pause = GATHER_MS;
      while (this.moreToCopy && !this.stopped) {
        await sleep(pause);
        this.moreToCopy = false;
        const backlog = await this.copyBatch();
        this.moreToCopy ||= backlog;
        pause = backlog ? 0 : GATHER_MS;
        this.succeed();
      }
    } catch (error) {
      this.fail(error);
    }
  }

  private async connect(): Promise<void> {
    await migrate(this.mirror.db);
    this.isShared = !(await attach(this.regular.db, this.mirror.db));
  }

  /** Resolves to whether more is known to be owed. */
  private async copyBatch(): Promise<boolean> {
    const checkpoint = await readCheckpoint(this.regular.db, this.mirror.db);
    this.confirmedVersion = checkpoint.version;

    const rows = await onRegular(readOwed(this.regular.db, checkpoint.version, BATCH_SIZE));
    if (rows.length === 0) return false;

    this.confirmedVersion = (await deliver(this.mirror.db, checkpoint, rows)).version;
    return rows.length === BATCH_SIZE || this.confirmedVersion !== rows.at(-1)?.version;
  }

  private succeed(): void {
    if (this.state === 'connected') return;
    this.logger.log('The mirror is connected');
    if (this.isShared) this.logger.warn(SHARED);
    [this.state, this.problem, this.loggedCause] = ['connected', this.isShared ? SHARED : undefined, undefined];
  }

  /** Logs each new cause once. It promises no retry, since the application may be shutting down. */
  private fail(error: unknown): void {
    // A run that shutdown abandons while it waits for a failing mirror has no new cause.
    if (this.stopped || (error instanceof ConditionalError && this.state === 'failing')) return;
    const where = error instanceof RegularFailure ? 'The regular storage cannot be read' : 'The mirror cannot be used';
    // A driver's message may name a host or a path, and so goes only to the log.
    this.problem = error instanceof StorageError ? error.message : `${where}. The log has the cause.`;
    const cause =
      error instanceof StorageError || error instanceof ConditionalError
        ? error.message
        : `${where}: ${error instanceof RegularFailure ? error.message : String(error)}`;
    if (cause !== this.loggedCause)
      this.logger.warn(`${this.state === 'failing' ? 'Mirroring still fails' : 'Mirroring failed'}. ${cause}`);
    [this.state, this.loggedCause] = ['failing', cause];
  }
}
