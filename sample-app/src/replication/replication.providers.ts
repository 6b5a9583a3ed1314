import { candidate, type ConditionalFactory, onProvider, qualified, when } from 'nestjs-conditional';
import { SqlStorageAccess } from '../drivers/sql/sql-storage-access.js';
import { InMemoryMirror } from '../storage/in-memory-mirror.js';
import { Mirror } from '../storage/mirror.js';
import { StorageAccess } from '../storage/storage-access.js';
import { Replicator } from './replicator.js';

/** Replication reads and writes tables, so it needs two SQL databases. Any other pair, such as two fakes, is left alone. */
function chooseMirror(regular: StorageAccess, mirror: StorageAccess, inMemory: InMemoryMirror): Mirror {
  return regular instanceof SqlStorageAccess && mirror instanceof SqlStorageAccess
    ? new Replicator(regular, mirror)
    : inMemory;
}

/** Puts durable replication in the place of the in-memory mirror, where that is possible. */
export const provideReplication: ConditionalFactory = () => {
  const inject = [qualified(StorageAccess, 'regular'), qualified(StorageAccess, 'mirror'), InMemoryMirror];
  return [
    when(
      onProvider(InMemoryMirror),
      candidate({ provide: Mirror, useFactory: chooseMirror, inject }, { primary: true }),
    ),
  ];
};
