import { Global, Module } from '@nestjs/common';
import { ConditionalOnProperty } from 'nestjs-conditional';
import { StorageAccess } from '../storage/storage-access.js';
import { MirroringConfig } from './mirroring.config.js';
import { MirroringController } from './mirroring.controller.js';
import { Replicator } from './replicator.js';
import { SaveMirroringStorageAccess } from './save-mirroring-storage-access.js';

/** Without the property, nothing in this module exists: no provider, no route, no timer. */
@Global()
@ConditionalOnProperty('mirroring.storage.url')
@Module({
  providers: [MirroringConfig, Replicator, SaveMirroringStorageAccess],
  controllers: [MirroringController],
  exports: [StorageAccess],
})
export class MirroringModule {}
