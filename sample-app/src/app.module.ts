import { Module } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import { ConditionalModule } from 'nestjs-conditional';
import { ConditionsController } from './conditions.controller.js';
import { provideMirrorStorage, provideRegularStorage } from './drivers/storage.providers.js';
import { ProductsModule } from './products/products.module.js';
import { provideReplication } from './replication/replication.providers.js';
import { buildMirroringModule } from './storage/mirroring.module.js';

@Module({
  imports: [
    ConfigModule.forRoot({ isGlobal: true }),
    ConditionalModule.forRoot({
      factories: [
        // Each reads the configuration, and returns providers that every module sees.
        provideRegularStorage,
        provideMirrorStorage,
        buildMirroringModule,
        provideReplication,
      ],
      async: { shutdownTimeout: 3_000 },
    }),
    ProductsModule,
  ],
  controllers: [ConditionsController],
})
export class AppModule {}
