import { Module } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import { ConditionalModule } from 'nestjs-conditional';
import { ConditionsController } from './conditions.controller.js';
import { buildMirroringModule } from './mirroring/mirroring.module.js';
import { ProductsModule } from './products/products.module.js';
import { provideRegularStorage } from './storage/storage.providers.js';

@Module({
  imports: [
    ConfigModule.forRoot({ isGlobal: true }),
    ConditionalModule.forRoot({
      factories: [
        // Each reads the configuration, and returns providers that every module sees.
        provideRegularStorage,
        buildMirroringModule,
      ],
      async: { shutdownTimeout: 3_000 },
    }),
    ProductsModule,
  ],
  controllers: [ConditionsController],
})
export class AppModule {}
