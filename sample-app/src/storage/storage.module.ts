import { Global, Module } from '@nestjs/common';
import { StorageAccess } from './storage-access.js';
import { StorageConfig } from './storage.config.js';

@Global()
@Module({ providers: [StorageConfig], exports: [StorageAccess] })
export class StorageModule {}
